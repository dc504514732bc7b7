"""exact and hybrid: time beside pygmo, proved gaps, and the paper's algorithms given the same time."""

import random
from functools import partial
from statistics import median

import pandas as pd
from measuring import timed
from peers import pygmo_nsga2
from searches import search
from systems import _problem, bridge_chain, series_parallel

import rrap_core as rr
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.scores import score_front


def beside_pygmo(rounds=5):
    """The two take turns, and the first round warms up."""
    rows = {}
    for problem in map(rr.benchmark, (1, 2, 3, 4)):
        ratios = []
        for seed in range(rounds + 1):
            seconds, front = timed(partial(rr.solve, problem, "exact"))
            ratios.append(timed(partial(pygmo_nsga2, problem, seed))[0] / seconds)
        rows[problem.name] = {"times faster than pygmo": median(ratios[1:]), "widest gap": front.gap}
    return pd.DataFrame(rows).T


def long_series():
    generated = [_problem("series", [f"s{j}" for j in range(size)], random.Random(0)) for size in (50, 500)]
    rows = {}
    for problem in rr.benchmark("pharmaceutical"), rr.benchmark("large"), *generated:
        front = rr.solve(problem)
        design = rr.best_design(problem)
        rows[problem.name] = {
            "by": front.algorithm,
            "gap of solve": front.gap,
            "gap of best_design": design.gap,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def same_time(problem):
    """Each of the paper's algorithms gets as many generations as fit in the time that auto took."""
    allowed, front = timed(partial(rr.solve, problem))
    rows = {"auto": {"time": 1.0} | score_front(problem, front.cost, front.unreliability)}
    for name in PAPER_ALGORITHMS:
        search(name, 0, problem, generations=1)
        generations = round(2000 * allowed / timed(partial(search, name, 0, problem, generations=2000))[0])
        seconds, outcome = timed(partial(search, name, 1, problem, generations=generations))
        front = rr.Front(problem, outcome.n, outcome.r, name)
        rows[name] = {"time": seconds / allowed} | score_front(problem, front.cost, front.unreliability)
    return pd.DataFrame(rows).T[["time", "hypervolume", "excess", "shortfall"]]


def main():
    def show(title, table):
        print(f"{title}\n{table.to_string(float_format='{:.4g}'.format)}\n", flush=True)

    show("A 100-point exact front beside one pygmo run of 100 x 1000, CPU time, medians", beside_pygmo())
    show("Proved gaps on long series systems", long_series())
    for problem in series_parallel(20, 0), bridge_chain(20, 0):
        show(f"{problem.name} in auto's time, against a 200-point front by auto", same_time(problem))


if __name__ == "__main__":
    main()
