import itertools
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rrap_core as rr
from rrap_core.structure import decision_diagram
from rrap_core.structure.expression import MAX_NESTING, Gate, leaves, parse

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


def system(names, **structure):
    rows = [{"name": name, "alpha": 1e-5, "r_min": 0.01} for name in names]
    return rr.Problem.from_dict({"subsystems": rows, **structure})


def names_of(size):
    return [f"s{i}" for i in range(size)]


def shuffled(items, seed=0):
    return random.Random(seed).sample(list(items), len(items))


def assert_matches_enumeration(problem, works, draw):
    r = [draw.uniform(0.05, 0.999) for _ in problem.names]
    chances = {True: 0.0, False: 0.0}
    for state in itertools.product([True, False], repeat=len(r)):
        up = set(itertools.compress(problem.names, state))
        chances[works(up)] += math.prod(p if on else 1 - p for p, on in zip(r, state, strict=True))
    design = problem.evaluate([1] * len(r), r)
    assert design.reliability == pytest.approx(chances[True], rel=1e-12, abs=0)
    assert design.unreliability == pytest.approx(chances[False], rel=1e-12, abs=0)
    rows = problem.arrays.nodes.tolist()
    assert len(set(map(tuple, rows))) == len(rows)
    assert all(low != high and max(low, high) < i for i, (_, low, high) in enumerate(rows) if i > 1)
    assert {child for row in rows for child in row[1:]} == set(range(len(rows) - 1))


def random_expression(draw, depth, used):
    if depth == 0 or draw.random() < 0.2:
        name = f"s{draw.randrange(8)}"
        used.add(name)
        return name, lambda up: name in up
    texts, tests = zip(
        *(random_expression(draw, depth - 1, used) for _ in range(draw.randint(1, 4))), strict=True
    )
    k = draw.randint(1, len(texts))
    head, k = draw.choice([("series(", len(texts)), ("parallel(", 1), (f"k_of_n({k}, ", k)])
    return f"{head}{', '.join(texts)})", lambda up: sum(test(up) for test in tests) >= k


@pytest.mark.parametrize("seed", range(40))
def test_expressions_match_enumeration(seed):
    draw, used = random.Random(seed), set()
    text, works = random_expression(draw, 3, used)
    assert_matches_enumeration(system(shuffled(sorted(used), seed), structure=text), works, draw)


@pytest.mark.parametrize("seed", range(40))
def test_paths_match_enumeration(seed):
    draw = random.Random(seed)
    first, second = ([draw.sample(pool, draw.randint(1, 3)) for _ in range(4)] for pool in ("abcde", "vwxy"))
    paths = [a + b for a in first for b in second][: draw.choice([16, 16, 15, 5])] + first[: seed % 2]
    problem = system(sorted({name for path in paths for name in path}), paths=paths)
    assert_matches_enumeration(problem, lambda up: any(up.issuperset(path) for path in paths), draw)


@pytest.mark.parametrize("seed", range(80))
def test_edges_with_cycles_match_enumeration(seed):
    draw, names = random.Random(seed), names_of(2 + seed % 7)
    edges = [(draw.choice(["source", *names[:i]]), name) for i, name in enumerate(names)]
    ends = [name for name in names if name not in dict(edges)]
    edges += [(name, draw.choice(["sink", *names[names.index(name) + 1 :]])) for name in ends]
    edges += [tuple(draw.sample(names, 2)) for _ in range(draw.randrange(6))]

    def works(up):
        reached = {"source"}
        for _ in range(len(names) + 1):
            reached |= {b for a, b in edges if a in reached and b in up | {"sink"}}
        return "sink" in reached

    assert_matches_enumeration(system(names, edges=edges), works, draw)


def test_the_bridge_is_the_same_in_every_form():
    bridge = rr.benchmark("bridge")
    arrows = "source-s1 source-s3 s1-s2 s3-s4 s1-s5 s3-s5 s5-s2 s5-s4 s2-sink s4-sink"
    text = "parallel(series(s1, s2), series(s3, s4), series(s1, s5, s4), series(s3, s5, s2))"
    n, r = [3, 3, 2, 4, 1], [0.828, 0.857, 0.914, 0.648, 0.704]
    for other in (
        bridge.vary(edges=[arrow.split("-") for arrow in arrows.split()]),
        bridge.vary(structure=text),
    ):
        assert other.paths is None
        assert other.evaluate(n, r).unreliability == pytest.approx(bridge.evaluate(n, r).unreliability)


def bridges(count):
    return [names_of(5 * count)[i : i + 5] for i in range(0, 5 * count, 5)]


def large_structures():
    names, edges, ends = names_of(500), [], ["source"]
    for a, b, c, d, e in bridges(100):
        edges += [(end, first) for end in ends for first in (a, c)]
        edges += [(a, b), (c, d), (a, e), (c, e), (e, b), (e, d)]
        ends = [b, d]
    p = 0.99
    bridge = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    yield 500, {"edges": shuffled(edges + [(end, "sink") for end in ends])}, bridge**100
    edges = [("source", "s250")]
    for first in range(0, 50, 5):  # ten chains side by side, with arrows both ways through each middle block
        ends = ["s250"]
        for a, b, c, d, e in bridges(50)[first : first + 5]:
            edges += [(end, start) for end in ends for start in (a, c)] + [(a, b), (c, d)]
            edges += [arrow for arm in (a, b, c, d) for arrow in ((arm, e), (e, arm))]
            ends = [b, d]
        edges += [(end, "sink") for end in ends]
    yield 251, {"edges": shuffled(edges)}, p * (1 - (1 - bridge**5) ** 10)
    cuts = [cut for a, b, c, d, e in bridges(100) for cut in ([a, c], [b, d], [a, e, d], [c, e, b])]
    text = ", ".join(f"parallel({', '.join(cut)})" for cut in shuffled(cuts))
    yield 500, {"structure": f"series({text})"}, bridge**100
    crossings = [([a, b], [c, d], [a, e, d], [c, e, b]) for a, b, c, d, e in bridges(5)]
    paths = [shuffled(sum(choice, []), i) for i, choice in enumerate(itertools.product(*crossings))]
    yield 25, {"paths": shuffled(paths)}, bridge**5
    yield 500, {"paths": shuffled([names[i::5] for i in range(5)])}, 1 - (1 - p**100) ** 5
    text, value = names[0], p
    for i, name in enumerate(names[1:]):
        text = f"{'series' if i % 2 else 'parallel'}({text}, {name})"
        value = value * p if i % 2 else 1 - (1 - value) * (1 - p)
    yield 500, {"structure": text}, value
    yield 2000, {}, p**2000


@pytest.mark.parametrize(("size", "structure", "reliability"), list(large_structures()), ids=range(7))
def test_large_shuffled_structures_get_small_diagrams(size, structure, reliability):
    problem = system(shuffled(names_of(size), 1), **structure)
    assert len(problem.arrays.nodes) <= 2 * size + 2
    assert problem.evaluate([1] * size, [0.99] * size).reliability == pytest.approx(reliability, rel=1e-11)


def test_structures_past_the_limits_are_refused(monkeypatch):
    monkeypatch.setattr(decision_diagram, "MAX_NODES", 1000)
    monkeypatch.setattr(decision_diagram, "MAX_STEPS", 6000)
    with pytest.raises(rr.InputError, match=f"deeper than {MAX_NESTING}"):
        parse("series(" * 100_000 + "a" + ")" * 100_000)
    with pytest.raises(rr.InputError, match="too large: the limit is 1,000 nodes"):
        system(names_of(66), structure=f"k_of_n(33, {', '.join(names_of(66))})")
    draw, names = random.Random(0), names_of(100)
    edges = [*itertools.pairwise(["source", *names, "sink"]), *(draw.sample(names, 2) for _ in range(400))]
    with pytest.raises(rr.InputError, match="too large: the limit is 6,000 steps"):
        system(names, edges=edges)


def test_names_may_be_quoted_spaced_or_numbers():
    tree = parse("""Series( main pump, "valve (a), b", 'it''s', k_of_n(2, 1, 2, 泵), “x y”,\n)""")
    assert tree == Gate(5, ("main pump", "valve (a), b", "it's", Gate(2, ("1", "2", "泵")), "x y"))


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ({"structure": "series(pump, valve"}, "never closed"),
        ({"structure": "series(pump, valve))"}, "character 20"),
        ({"structure": "series(pump,, valve)"}, "expected a name"),
        ({"structure": "series()"}, "expected a name"),
        ({"structure": ""}, "expected a name"),
        ({"structure": "pump, valve"}, "series"),
        ({"structure": 'series("pump, valve)'}, "quote is never closed"),
        ({"structure": "paralel(pump, valve)"}, "did you mean 'parallel'"),
        ({"structure": "__import__('os').getcwd()"}, "unknown function '__import__'"),
        ({"structure": "k_of_n(3, pump, valve)"}, "from 1 to 2"),
        ({"structure": "k_of_n(pump, valve)"}, "k_of_n starts with"),
        ({"structure": "series(pump, valv)"}, "'valv'; did you mean 'valve'"),
        ({"structure": "pump"}, "'valve' is not in the structure"),
        ({"structure": ["pump"]}, "must be text"),
        ({"structure": "pump", "paths": [["pump"]]}, "only one of"),
        ({"paths": []}, "lists of names"),
        ({"paths": ["pump", "valve"]}, "'pump' does not fit"),
        ({"paths": [["pump", "valve"], []]}, "does not fit"),
        ({"edges": [["source", "pump", "valve"]]}, "does not fit"),
        ({"edges": [["source", "pump"], ["valve", "sink"]]}, "from 'source' to 'sink'.*as far as 'pump'"),
        ({"edges": [["source", "pump"], ["pump", "sink"], ["pump", "valve"]]}, "from 'valve' to 'sink'"),
        ({"edges": [["source", "sink"], ["pump", "valve"]]}, "cannot be"),
        ({"edges": [["Source", "pump"], ["valve", "sink"]]}, "did you mean 'source'"),
    ],
)
def test_mistakes_are_named(structure, message):
    with pytest.raises(rr.InputError, match=message):
        system(["pump", "valve"], **structure)


pieces = st.sampled_from(
    ["series(", "parallel(", "k_of_n(", "2", "a", ",", ",", ")", ")", "(", '"', "'", " "]
)


@seeded
@given(st.lists(pieces | st.text(max_size=2), max_size=14).map("".join))
def test_any_text_is_parsed_or_refused(text):
    try:
        assert all(leaves(parse(text)))
    except rr.InputError as error:
        assert str(error)


def gates(children):
    parts = st.lists(children, min_size=1, max_size=4).map(tuple)
    return parts.flatmap(lambda p: st.integers(1, len(p)).map(lambda k: Gate(k, p)))


@seeded
@given(st.recursive(st.text("ab\"'(),$é1", min_size=1, max_size=5), gates, max_leaves=10))
def test_a_written_tree_is_read_back(tree):
    def written(node):
        if isinstance(node, str):
            return '"' + node.replace('"', '""') + '"'
        return f"k_of_n({node.k}, {', '.join(map(written, node.parts))})"

    assert parse(written(tree)) == tree
