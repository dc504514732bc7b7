"""The paper's algorithms beside pygmo and pymoo: time, front quality, scaling, cores and memory."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import timed
from peers import pygmo_nsga2, pymoo_nsga2

import rrap_core as rr
from rrap_core.model.algorithm import Effort
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.scores import score_front

BRIDGE = rr.benchmark("bridge")

FULL_EXPERIMENT = """
import sys, tempfile, time
from measuring import peak_megabytes
import rrap_core as rr
from rrap_lab.paper.printed_tables import PAPER_PROBLEMS

rr.run_experiment(["bridge"], runs=1, generations=1).summary()
with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    rr.run_experiment(PAPER_PROBLEMS, workers=int(sys.argv[1]), results_dir=folder).summary()
    seconds = time.perf_counter() - start
print(seconds, peak_megabytes())
"""


def ours(name, seed, problem=BRIDGE, **scale):
    try:
        return rr.solve(problem, name, seed=seed, **scale)
    except rr.InfeasibleError:
        return None


def beside_peers(rounds=15):
    """Entrants take turns, so that a change in the machine's speed falls on all alike."""
    entrants = {"pygmo NSGA-II": partial(pygmo_nsga2, BRIDGE), "pymoo NSGA-II": partial(pymoo_nsga2, BRIDGE)}
    entrants |= {
        name: partial(ours, name) for name in ("MOSSO-001", "MOSSO-000", "NSGA-II", "MOPSO", "exact")
    }
    rows = []
    for seed in range(rounds + 1):
        for name, entrant in entrants.items():
            if seed <= 5 or not name.startswith("pymoo"):  # one of its runs takes as long as a dozen rounds
                seconds, front = timed(partial(entrant, seed))
                found = (front.cost, front.unreliability) if front else ((), ())
                rows.append({"name": name, "seed": seed, "seconds": seconds, **score_front(BRIDGE, *found)})
    table = pd.DataFrame(rows).query("seed > 0").groupby("name", sort=False).median()  # seed 0 warms up
    table.insert(0, "times faster than pygmo", table["seconds"]["pygmo NSGA-II"] / table["seconds"])
    return table[["times faster than pygmo", "hypervolume", "excess", "shortfall"]]


def repeated(copies):
    """Bridges in series, with limits to match."""
    content = BRIDGE.to_dict()
    rows = [row | {"name": f"{row['name']}_{k}"} for k in range(copies) for row in content["subsystems"]]
    paths = [
        [f"series({', '.join(f'{name}_{k}' for name in path)})" for path in BRIDGE.paths]
        for k in range(copies)
    ]
    structure = "series(" + ", ".join(f"parallel({', '.join(bridge)})" for bridge in paths) + ")"
    limits = {
        key: value * (1 if key == "reliability" else copies) for key, value in content["limits"].items()
    }
    return rr.Problem.from_dict({"subsystems": rows, "structure": structure, "limits": limits})


def search(name, seed, problem=BRIDGE, **scale):
    """The run alone. If it ends with nothing feasible, `solve` would go on to look for the reason."""
    return as_algorithm(name).search(problem, Effort(**scale), seed)


def scaling(rounds=7):
    """The time of ten times as much, over the time of the paper's scale."""
    table, larger = {}, repeated(10)
    for name in ("MOSSO-001", "NSGA-II", "MOPSO"):
        changes = {
            "generations": {"generations": 10_000},
            "subsystems": {"problem": larger},
            "population": {"population": 1000},
        }
        seconds = {key: [] for key in ("base", *changes)}
        for seed in range(rounds):
            for key, change in {"base": {}, **changes}.items():
                seconds[key].append(timed(partial(search, name, seed, **change))[0])
        few, many = (
            timed(partial(rr.run_experiment, [BRIDGE], [name], runs, workers=1))[0] for runs in (20, 200)
        )
        table[name] = {"runs": many / few} | {
            key: np.median(seconds[key]) / np.median(seconds["base"]) for key in changes
        }
    return pd.DataFrame(table).T


def full_experiment(workers):
    """Wall seconds and peak megabytes, in a process of its own."""
    done = subprocess.run(
        [sys.executable, "-c", FULL_EXPERIMENT, str(workers)],
        cwd=Path(__file__).parent,
        capture_output=True,
        check=True,
    )
    return [float(word) for word in done.stdout.split()]


def main():
    print("One run of 100 x 1000 on the bridge, CPU time, medians")
    print(beside_peers().to_string(float_format="{:.4g}".format), flush=True)
    print("\nTime for ten times the ...")
    print(scaling().to_string(float_format="{:.1f}".format), flush=True)
    (one, _), (two, megabytes) = full_experiment(1), full_experiment(2)
    print(f"\nThe full experiment: 2 cores are {one / two:.2f} times as fast as 1; peak {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
