"""Where r is free, under every law and beside every key: attempts to beat the designs and their bounds."""

import itertools
import random

import numpy as np
import pytest

import rrap_core as rr

LAWS = {
    "cold": {"strategy": "standby"},
    "each": {"strategy": "standby", "switch": 0.9},
    "once": {"strategy": "standby", "switch": 0.9, "switch_model": "once"},
    "warm each": {"strategy": "standby", "switch": 0.99, "dormant": 0.3},
    "warm once": {"strategy": "standby", "switch": 0.5, "dormant": 0.1, "switch_model": "once"},
    "choose": {"strategy": "choose", "switch": 0.97, "switch_model": "once"},
    "erlang": {"strategy": "standby", "erlang_stages": 3},
    "erlang each": {"strategy": "choose", "erlang_stages": 8, "switch": 0.8},
    "common cause": {"common_cause": 0.02},
    "common cause in standby": {"strategy": "standby", "common_cause": 0.1, "switch": 0.95},
    "active": {},
}


def random_problem(seed, size=None, n_max=4):
    """One law throughout or a mixture, with catalogues, parts that are free or optional, and named limits."""
    draw = random.Random(seed)
    names, usual = [f"s{j}" for j in range(size or draw.randint(1, 4))], list(LAWS)[seed % len(LAWS)]
    rows = []
    for name in names:
        law = LAWS[usual if draw.random() < 0.7 else draw.choice(list(LAWS))]
        whole = law | {"name": name, "n_max": n_max} | ({"n_min": 0} if draw.random() < 0.2 else {})
        whole["required"] = 1 if "erlang_stages" in law else draw.choice([1, 1, 2])
        if name == "s0" or draw.random() < 0.6:
            beta = draw.choice([0.3, 1, 1.5, 3])
            low, high = draw.choice([(0.5, 0.999999), (0.5, 0.999999), (0.02, 0.9), (0.7, 0.95)])
            parts = [{"alpha": draw.uniform(1, 9) * 2000**-beta, "beta": beta, "r_min": low, "r_max": high}]
        else:
            whole["mix"] = not law
            parts = [
                {"part": part, "price": draw.choice([0, 3, 8, 20]), "reliability": draw.uniform(0.5, 0.99)}
                for part in "AB"[: draw.randint(1, 2)]
            ]
        for part in parts:
            rows.append(whole | part | {key: draw.randint(1, 9) for key in ("weight", "power", "heat")})
    limits = {key: len(names) * draw.uniform(10, 20) for key in ("power", "heat")}
    content = {"subsystems": rows, "growth": "linear", "rate_factor": draw.choice([1, 1, 0.5, 3])}
    if len(names) > 1 and draw.random() < 0.6:
        others = {name: [other for other in names if other != name] for name in names}
        content["paths"] = [[name, *draw.sample(others[name], draw.randint(0, 1))] for name in names]
    most = {"max_weight": len(names) * draw.uniform(10, 25), "max_cost": len(names) * draw.uniform(30, 300)}
    return rr.Problem.from_dict(content | {"limits": limits}).vary(**most)


def rivals(problem, front, seed):
    """The cost and unreliability of feasible designs: every vector at many r, and many near the front's."""
    a, generator = problem._arrays, np.random.default_rng(seed)
    shape = 20_000, len(a.free)
    if np.prod(a.n_max - a.n_min + 1.0) < shape[0]:
        vectors = np.array(list(itertools.product(*map(range, a.n_min, a.n_max + 1))))
    else:
        vectors = generator.integers(a.n_min, a.n_max + 1, shape)
    n = [vectors, vectors, np.resize(vectors, shape)]
    r = [np.broadcast_to(end, vectors.shape) for end in (a.r_min, a.r_max)]
    r.append(np.exp(-np.exp(generator.uniform(*np.log(-np.log([a.r_max, a.r_min])), shape))))
    if front is not None:
        near = generator.integers(len(front), size=shape[0])
        rows = front._designs._rows[near] - a.first
        n.append(rows + generator.integers(-2, 3, shape) * (generator.random(shape) < 0.15))
        noise = generator.normal(size=shape) * 10 ** generator.uniform(-5, 0, (shape[0], 1))
        r.append(np.nan_to_num(front.r[near], nan=0.5) ** np.exp(noise))
    n, r = np.clip(np.vstack(n), a.n_min, a.n_max), np.clip(np.vstack(r), a.r_min, a.r_max)
    values, feasible = problem._measure(n, r)
    return values[feasible, 2], values[feasible, 1]


def check(problem, seed, algorithm="exact", points=8):
    """The front, once no rival has beaten its bounds, nor its designs by more than their gaps."""
    try:
        front = rr.solve(problem, algorithm, points=points)
    except rr.InfeasibleError:
        assert not len(rivals(problem, None, seed)[0])
        return None
    cost, unreliability = rivals(problem, front, seed)
    assert front.cost[0] <= cost.min() * (1 + 1e-9)
    assert unreliability.min() >= front.lower_bound[-1]
    for design in front:
        assert design.lower_bound <= unreliability[cost <= design.cost * (1 + 1e-13)].min(initial=1)
    return front


@pytest.mark.parametrize("seed", range(66))
def test_no_rival_beats_a_bound(seed):
    front = check(random_problem(seed), seed)
    assert front is None or front.gap <= 1e-6
