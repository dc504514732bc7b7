"""MOSSO+ beside MOSSO-001, pymoo and pygmo: how near each comes to the true front on the same budget.

Name any of `benchmarks`, `generated`, `optima` and `repairs` to run only those. Times are in searches.py.
"""

import sys
import warnings

import generated
import pandas as pd
from peers import pygmo_nsga2, pymoo_search

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.scores import score_front

PAPERS = ["series", "series_parallel", "bridge", "overspeed"]
SIX = [*PAPERS, "pharmaceutical", "large"]
RUNS = 50
PEER_RUNS = {"pygmo NSGA-II": 5, "pymoo NSGA-II": 3, "pymoo SMS-EMOA": 3, "pymoo DE": 3}
MEASURES = ["excess", "shortfall", "hypervolume"]


def ours(problems, names, **options):
    results = lab.run_experiment(problems, names, runs=RUNS, workers=1, results_dir=None, **options)
    with warnings.catch_warnings(action="ignore"):  # of single designs, which only the shortfall judges here
        return results.scores()[["problem", "algorithm", *MEASURES]]


def peer(name, benchmark):
    problem, rows = rr.benchmark(benchmark), []
    for seed in range(PEER_RUNS[name]):
        if name == "pygmo NSGA-II":
            front = pygmo_nsga2(problem, seed)
        else:
            front = pymoo_search(name.removeprefix("pymoo "), problem, seed)
        rows.append(score_front(problem, front.cost, front.unreliability))
    return pd.DataFrame(rows)[MEASURES].assign(problem=benchmark, algorithm=name)


def medians(runs):
    """In per cent. A run with nothing feasible has an infinite excess and shortfall."""
    groups = runs.groupby(["problem", "algorithm"], sort=False)
    table = 100 * groups[MEASURES].median()
    table["worst shortfall"] = 100 * groups["shortfall"].max()
    table["feasible runs"] = groups["shortfall"].agg(lambda values: (values < float("inf")).sum())
    return table.assign(runs=groups.size()).loc[runs["problem"].unique()]


def benchmarks():
    peers = [peer(name, problem) for name in list(PEER_RUNS)[:3] for problem in SIX]
    print(medians(pd.concat([ours(SIX, ["MOSSO+", "MOSSO-001"]), *peers])).to_string(float_format="%.3f"))


def on_generated():
    """The constants were tuned on `twenty(1)`, so these problems are new to them."""
    table = medians(ours(generated.twenty(2), ["MOSSO+", "MOSSO-001"]))[["excess", "shortfall"]]
    plus, paper = (table.xs(name, level="algorithm") for name in ("MOSSO+", "MOSSO-001"))
    both = pd.concat({"MOSSO+": plus, "MOSSO-001": paper}, axis=1)
    print(pd.concat([both, both.median().to_frame("median").T]).to_string(float_format="%.3f"))
    print("Worse than MOSSO-001:", (plus > paper + 1e-9).sum().to_dict())


def optima():
    runs = [ours(PAPERS, ["MOSSO+", "SSO"], goal="reliability"), *(peer("pymoo DE", name) for name in PAPERS)]
    print(medians(pd.concat(runs))[["shortfall", "worst shortfall", "runs"]].to_string(float_format="%.2g"))


def repairs():
    """The share of the variance in rank that each explains, where that is real. Negative: it does harm."""
    demanding = rr.benchmark("bridge").vary(name="bridge, R >= 0.999", min_reliability=0.999)
    factors = dict.fromkeys(rr.MOSSOPlus().parameters(), [True, False])
    runs = lab.sweep([demanding, "pharmaceutical"], "MOSSO+", factors, runs=6, workers=1)
    found = pd.concat({measure: lab.effects(runs, measure) for measure in MEASURES}, names=["measure"])
    found = found[found["term"].isin(factors)].reset_index()
    found["effect"] = found["effect"].where(found["best"].astype(bool), -found["effect"]).where(found["real"])
    table = found.pivot(index=["problem", "measure"], columns="term", values="effect")[list(factors)]
    print(table.to_string(float_format="%.2f", na_rep="-"))


PARTS = {"benchmarks": benchmarks, "generated": on_generated, "optima": optima, "repairs": repairs}


def main(names=PARTS):
    for name in names:
        print(f"\n{name}, at 100 x 1000", flush=True)
        PARTS[name]()


if __name__ == "__main__":
    main(sys.argv[1:] or PARTS)
