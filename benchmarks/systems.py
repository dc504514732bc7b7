"""Random systems of any size, listed in shuffled order, with limits that bind."""

import random

import rrap_core as rr


def _problem(name: str, names: list[str], draw: random.Random, **structure: object) -> rr.Problem:
    """Parts like the literature's. The limits allow about four units of r = 0.85 in each subsystem."""
    rows = [
        {
            "name": part,
            "alpha": draw.uniform(0.5, 8) * 1e-5,
            "volume": draw.randint(1, 5),
            "weight": draw.randint(5, 10),
        }
        for part in draw.sample(names, len(names))
    ]
    problem = rr.Problem.from_dict({"name": f"{name}_{len(names)}", "subsystems": rows, **structure})
    typical = problem.evaluate([4] * len(names), [0.85] * len(names))
    cost, volume, weight = round(typical.cost), round(typical.volume), round(typical.weight)
    return problem.vary(max_cost=cost, max_volume=volume, max_weight=weight, min_reliability=0.75)


def series_parallel(size: int, seed: int, form: str = "structure") -> rr.Problem:
    """Groups of two to four parts, in series and in parallel by turns, given as `structure` or as `edges`."""
    draw = random.Random(seed)
    names = [f"s{i}" for i in draw.sample(range(1, size + 1), size)]
    edges = []

    def group(members: list[str], in_series: bool) -> tuple[str, list[str], list[str]]:
        """Its expression, its first blocks and its last blocks."""
        if len(members) == 1:
            return members[0], members, members
        # A long chain at the top keeps the unreliability of a large system in the range of real ones.
        count = max(2, size // 5) if len(members) == size else min(len(members), draw.randint(2, 4))
        cuts = [0, *sorted(draw.sample(range(1, len(members)), count - 1)), len(members)]
        parts = [group(members[a:b], not in_series) for a, b in zip(cuts, cuts[1:], strict=False)]
        texts, firsts, lasts = zip(*parts, strict=True)
        text = f"{'series' if in_series else 'parallel'}({', '.join(draw.sample(texts, count))})"
        if not in_series:
            return text, sum(firsts, []), sum(lasts, [])
        edges.extend(
            [a, b] for left, right in zip(lasts, firsts[1:], strict=False) for a in left for b in right
        )
        return text, firsts[0], lasts[-1]

    text, first, last = group(names, in_series=True)
    edges += [["source", name] for name in first] + [[name, "sink"] for name in last]
    value = text if form == "structure" else random.Random(seed).sample(edges, len(edges))
    return _problem("series_parallel", names, draw, **{form: value})


def bridge_chain(size: int, seed: int) -> rr.Problem:
    """Bridges of five parts in series, given as edges. Parts left over follow in series."""
    draw = random.Random(seed)
    names = [f"s{i}" for i in draw.sample(range(1, size + 1), size)]
    edges, ends = [], ["source"]
    for start in range(0, size - 4, 5):
        a, b, c, d, e = names[start : start + 5]
        edges += [[end, first] for end in ends for first in (a, c)]
        edges += [[a, b], [c, d], [a, e], [c, e], [e, b], [e, d]]
        ends = [b, d]
    for name in [*names[size - size % 5 :], "sink"]:
        edges += [[end, name] for end in ends]
        ends = [name]
    return _problem("bridge_chain", names, draw, edges=draw.sample(edges, len(edges)))
