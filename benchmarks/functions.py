"""Models with functions, and the mixed strategy: known optima, and time beside pymoo and RePyability."""

import csv
import itertools
import math
from functools import partial
from pathlib import Path
from statistics import median

import pandas as pd
from measuring import timed
from peers import pymoo_search

import rrap_core as rr

PAPERS_FOUR = ("series", "series_parallel", "bridge", "overspeed")
# The best that a multi-start search found, with a switch of 0.99 that works throughout or never. Their ten
# decimals leave the unreliability in doubt by up to 1e-5 of itself.
MIXED_RECORDS = dict(zip(PAPERS_FOUR, (0.9695792698, 0.9999951623, 0.9999844327, 0.9999858329), strict=True))
THIRTY_SIX = Path(__file__).parents[1] / "tests" / "reference" / "thirty_six_parts.csv"


def all_fail(n, r):
    return (1 - r) ** n


def papers_cost(n, r, alpha):
    return alpha * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4))


def restated(name):
    """A benchmark with plain Python functions for its law and its cost."""
    problem = rr.benchmark(name)
    rows = problem.to_dict()["subsystems"]
    for row in rows:
        row["unreliability"] = all_fail
        row["cost"] = partial(papers_cost, alpha=row.pop("alpha"))
        del row["beta"]
    return problem.vary(subsystems=rows, growth="standard")


def thirty_six():
    def subsystem(name, unreliability, alpha, beta, gamma, delta):
        return {
            "name": name,
            "reliability": 1 - unreliability,
            "volume": lambda n: alpha * n**2,
            "cost": lambda n, r: beta * math.exp(n / 2),
            "weight": gamma,
            "space": lambda n: delta * math.sqrt(n),
        }

    _, *rows = csv.reader(THIRTY_SIX.read_text(encoding="utf-8").splitlines())
    limits = {"volume": 391, "cost": 257, "weight": 738, "space": 1454}
    subsystems = [subsystem(*map(float, row)) for row in rows]
    return rr.Problem.from_dict({"subsystems": subsystems, "n_max": 10, "limits": limits})


def cheapest_bridge():
    unit = {"r_min": 0.5, "r_max": 0.9999, "cost": lambda n, r: math.exp(0.0003 / (1 - r))}
    paths = [list(path) for path in ("14", "25", "234", "135")]
    subsystems = [unit | {"name": name} for name in "12345"]
    return rr.Problem.from_dict({"subsystems": subsystems, "paths": paths, "n_max": 1})


def optima():
    """How much more often each answer fails than the known optimum, as a share. Each is solved twice."""
    cases = {
        f"{name}, as functions": (restated(name), rr.best_design(name).unreliability) for name in PAPERS_FOUR
    }
    cases["36 subsystems"] = thirty_six(), 1 - 0.5199759654
    cases["coit, mixed"] = rr.benchmark("coit", strategy="mixed"), 1 - 0.9923378826
    for name, record in MIXED_RECORDS.items():
        cases[f"{name}, mixed"] = (
            rr.benchmark(name, strategy="mixed", switch=0.99, switch_model="once"),
            1 - record,
        )
    rows = {}
    for label, (problem, known) in cases.items():
        rr.best_design(problem)
        seconds, design = timed(partial(rr.best_design, problem))
        rows[label] = {
            "over the known": design.unreliability / known - 1,
            "gap": design.gap,
            "seconds": seconds,
        }
    seconds, design = timed(partial(rr.cheapest_design, cheapest_bridge(), 0.99))
    rows["cheapest bridge (cost)"] = {"over the known": design.cost / 5.019918 - 1, "seconds": seconds}
    return pd.DataFrame.from_dict(rows, orient="index")


def beside_pymoo(rounds=3):
    """pymoo gets our compiled evaluator, on the benchmark as it is shipped."""
    bridge = rr.benchmark("bridge")
    functions = restated("bridge")
    rr.solve(functions, "MOSSO-001", generations=20)
    pymoo_search("NSGA-II", bridge, 0, generations=2)
    ratios = []
    for seed in range(rounds):
        ours, _ = timed(partial(rr.solve, functions, "MOSSO-001", seed=seed))
        theirs, _ = timed(partial(pymoo_search, "NSGA-II", bridge, seed))
        ratios.append(theirs / ours)
    return median(ratios)


def repyability_best(problem):
    """A call of RePyability on a series system, with the same cost functions."""
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    def uses(r, n, subsystem):
        return {
            "cost": subsystem.functions["cost"].function(n, r),
            "volume": subsystem.volume * n**2,
            "weight": subsystem.weight * n * math.exp(n / 4),
        }

    edges = list(itertools.pairwise(["source", *problem.names, "sink"]))
    diagram = NonRepairableRBD(edges, dict.fromkeys(problem.names, FixedEventProbability.from_params(0.1)))
    first = problem.subsystems[0]
    return partial(
        diagram.allocate_reliability_redundancy,
        {subsystem.name: partial(uses, subsystem=subsystem) for subsystem in problem.subsystems},
        budget=problem.upper_limits,
        bounds=(first.r_min, first.r_max),
        max_units=first.n_max,
    )


def beside_repyability(rounds=3):
    """The two take turns, and the first round warms up."""
    problem = restated("series")
    ratios = []
    for _ in range(rounds + 1):
        ours, design = timed(partial(rr.best_design, problem))
        theirs, result = timed(repyability_best(problem))
        ratios.append(theirs / ours)
    return median(ratios[1:]), design.reliability, result.reliability


def main():
    print(optima().to_string(float_format="{:.3g}".format), end="\n\n", flush=True)
    print(
        f"MOSSO-001 on the bridge as Python functions: {beside_pymoo():.0f} times as fast as pymoo's NSGA-II"
    )
    ratio, ours, theirs = beside_repyability()
    print(f"best_design on series as functions: {ratio:.1f} times as fast as RePyability")
    print(f"Its reliability is {ours:.12f}, and RePyability's {theirs:.12f}")


if __name__ == "__main__":
    main()
