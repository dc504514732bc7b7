"""Twenty random problems of five kinds, for searches that must not be tuned to the benchmarks."""

import random

from systems import NETWORKS, bridge_chain, long_catalogue, mixed_network, series_parallel

import rrap_core as rr


def _limited(content, draw, extra):
    """With limits that allow about `extra` spare units of r = 0.85 in each subsystem."""
    problem = rr.Problem.from_dict({key: value for key, value in content.items() if key != "limits"})
    n = [subsystem.required + extra for subsystem in problem.subsystems]
    ways = ["active" if subsystem.strategy == "active" else "standby" for subsystem in problem.subsystems]
    typical = problem.evaluate(n, [0.85] * len(n), strategy=ways)
    limits = {key: round(typical.use[key] * draw.uniform(1, 1.3)) for key in ("cost", "volume", "weight")}
    return problem.vary(limits=limits, min_reliability=min(0.75, round(0.8 * typical.reliability, 2)))


def network(size, seed):
    system = bridge_chain(size, seed) if seed % 2 else series_parallel(size, seed)
    return _limited(system.to_dict(), random.Random(seed), 2)


def k_out_of_n(size, seed):
    content, draw = series_parallel(size, seed).to_dict(), random.Random(seed)
    for row in content["subsystems"]:
        required = draw.randint(1, 3)
        row.update(required=required, n_min=required, beta=draw.choice([1.2, 1.5, 1.6]))
    return _limited(content, draw, 2)


def standby(size, seed):
    content, draw = bridge_chain(size, seed).to_dict(), random.Random(seed)
    for row in content["subsystems"]:
        row.update(strategy=draw.choice(["active", "standby", "choose"]))
    return _limited(content | {"switch": 0.99, "dormant": draw.choice([0, 0.2])}, draw, 2)


def catalogue(size, seed):
    return rr.Problem.from_dict(long_catalogue(size + 2, seed, whole=True) | {"mix": seed % 2 == 0})


def catalogue_network(size, seed):
    return rr.Problem.from_dict(mixed_network(list(NETWORKS)[seed % 4], 3, seed + size))


def twenty(seed):
    """Four sizes of each kind."""
    return [
        kind(size, 4 * seed + number).vary(name=f"{kind.__name__} {number + 1}")
        for kind in (network, k_out_of_n, standby, catalogue, catalogue_network)
        for number, size in enumerate((4, 5, 8, 10))
    ]
