"""Modules are found however a structure is written, and compose to the structure again."""

import itertools
import random

import pytest

from rrap_core.structure.forms import compile_structure
from rrap_lab.exact.fixed_r.modules import deciding, members, modules, reordered

BRIDGE = ("ab", "cd", "aed", "ceb")


def diagram(names, form, value):
    return tuple(map(tuple, compile_structure(tuple(names), form, value).tolist()))


def works(rows, states):
    row = len(rows) - 1
    while row > 1:
        row = rows[row][1 + states[rows[row][0]]]
    return row


def groups(names, rows):
    """The subsystems under each module."""
    under = {j: {name} for j, name in enumerate(names)}
    for module in modules(rows):
        under[members(module)[0]] = set().union(*(under[j] for j in members(module)))
        yield "".join(sorted(under[members(module)[0]]))


def paths_with(paths, **modules):
    """The paths when some subsystems are replaced by modules, which are themselves given as paths."""
    ways = (itertools.product(*(modules.get(name, [name]) for name in path)) for path in paths)
    return tuple(tuple("".join(way)) for way in itertools.chain(*ways))


@pytest.mark.parametrize(
    ("form", "value", "expected"),
    [
        ("structure", "series(a, parallel(b, series(c, d)), k_of_n(2, e, f, g))", {"cd", "bcd", "efg"}),
        ("structure", "parallel(series(a, b), series(a, c), series(a, d, e))", {"de", "bcde"}),
        ("paths", paths_with(BRIDGE), set()),
        ("paths", paths_with(BRIDGE, a=["a", "f"], d=["dg"]), {"af", "dg"}),
        ("paths", paths_with(BRIDGE, e=["ef", "eg", "fg"]), {"efg"}),
        ("paths", paths_with(BRIDGE, a=["af", "gh", "aih", "gif"]), {"afghi"}),
        (
            "paths",
            paths_with(["xy", "xz", "yz"], x=["a", "b"], y=["cd"], z=["e", "fg"]),
            {"ab", "cd", "fg", "efg"},
        ),
    ],
)
def test_modules_are_found(form, value, expected):
    names = "abcdefghi"[: 9 if "afghi" in expected else 7 if any("g" in group for group in expected) else 5]
    assert set(groups(names, diagram(names, form, value))) == expected | {names}


def test_a_long_chain_of_bridges_splits_into_them():
    edges, ends = [], ["source"]
    for k in range(60):
        a, b, c, d, e = (f"{letter}{k}" for letter in "abcde")
        edges += [*itertools.product(ends, (a, c)), (a, b), (c, d), (a, e), (c, e), (e, b), (e, d)]
        ends = [b, d]
    names = sorted({b for _, b in edges})
    found = modules(diagram(names, "edges", (*edges, *((end, "sink") for end in ends))))
    assert [len(members(module)) for module in found] == [5] * 60 + [60]


@pytest.mark.parametrize("seed", range(60))
def test_modules_and_other_orders_keep_the_structure(seed):
    draw = random.Random(seed)

    def some(letters):
        return ["".join(draw.sample(letters, draw.randint(1, 2))) for _ in range(draw.randint(1, 4))]

    names = draw.sample("abcdefgh", 8)
    paths = paths_with(some("xyab"), x=some("cde"), y=some("fgh"))
    rows = diagram(names, "paths", (*paths, tuple(names)))
    order = draw.sample(members(rows), len(members(rows)))
    other = reordered(rows, order, 1000)
    assert members(other) == order
    for states in map(list, itertools.product((0, 1), repeat=8)):
        truth = any(all(states[names.index(name)] for name in path) for path in paths)
        assert works(other, states) == truth
        for module in modules(rows):
            states[members(module)[0]] = works(module, states)
        assert states[members(rows)[0]] == truth
    for j in order:
        assert [works(rows, deciding(rows, j) | {j: state}) for state in (0, 1)] == [0, 1]
