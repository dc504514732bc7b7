"""Random systems of any size, listed in shuffled order, with limits that bind."""

import math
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


def parts_list(size: int, seed: int) -> dict:
    """A series-parallel system of parts with fixed prices and reliabilities, and no limits."""
    draw, system = random.Random(seed), series_parallel(size, seed)
    rows = [
        {
            "name": name,
            "reliability": round(draw.uniform(0.7, 0.97), 3),
            "price": round(draw.uniform(20, 500), 2),
        }
        for name in system.names
    ]
    return {"subsystems": rows, "structure": system.structure}


def long_catalogue(size: int, seed: int, whole: bool) -> dict:
    """Subsystems in series with three parts each, mixed, under three limits. `whole` amounts are integers."""
    draw = random.Random(seed)
    rows = [
        {"name": f"s{j}", "part": part, "reliability": round(draw.uniform(0.7, 0.97), 3)}
        | {key: round(draw.uniform(1, 10), 0 if whole else 2) for key in ("price", "volume", "weight")}
        for j in range(size)
        for part in "ABC"
    ]
    limits = {"cost": 15 * size, "volume": 16 * size, "weight": 14 * size}
    return {"subsystems": rows, "limits": limits, "mix": True, "n_max": 8, "growth": "linear"}


# Each letter is a subsystem, and joins two junctions. The system must connect junction 0 to junction 9.
NETWORKS = {
    "bridge": "0a1 0b2 1c2 1d9 2e9",
    "double bridge": "0a1 0b2 1c2 1d3 2e3 1f9 3g9",
    "ladder": "0a1 0b2 1c2 1d3 2e4 3f4 3g9 4h9",
    "wheel": "0a1 0b2 0c3 1d2 2e3 1f4 2g4 3h4 3i9 4j9",
    "grid": "0a1 1b2 3c4 4d5 6e7 7f9 0g3 1h4 2i5 3j6 4k7 5l9",
}


def mixed_network(name: str, kinds: int, seed: int) -> dict:
    """A network whose parts may be mixed, with limits on cost and weight that allow about two units each."""
    draw, links = random.Random(f"{name} {kinds} {seed}"), NETWORKS[name].split()
    ends = {link[1]: {link[0], link[2]} for link in links} | {"source": {"0"}, "sink": {"9"}}
    edges = [
        [a, b]
        for a in ends
        for b in ends
        if a not in (b, "sink")
        and b != "source"
        and (ends[a] & ends[b]) - ({"0", "9"} if len(a + b) == 2 else set())
    ]
    rows = []
    for link in links:
        for part in range(kinds):
            r = draw.uniform(0.6, 0.8)  # a better part tends to take more of both
            use = {
                key: round(-2.5 * math.log(1 - r) * draw.uniform(0.6, 1.4), 2) for key in ("price", "weight")
            }
            rows.append({"name": link[1], "part": f"p{part}", "reliability": round(r, 2)} | use)
    limits = {key: round(len(links) * draw.uniform(3.5, 5.5)) for key in ("cost", "weight")}
    return {
        "subsystems": rows,
        "edges": edges,
        "limits": limits,
        "mix": True,
        "n_max": 30,
        "growth": "linear",
    }
