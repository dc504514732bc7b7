"""The searches' times: beside pygmo and pymoo, from a fresh process, with a rule of one's own, and at scale.

Name any of `peers`, `fresh`, `update` and `scale` to run only those.
"""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import timed
from peers import pygmo_nsga2, pymoo_search

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Effort
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.scores import score_front

BRIDGE = rr.benchmark("bridge")

FULL_EXPERIMENT = """
import sys, tempfile, time
from measuring import peak_megabytes
import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.paper_study import PAPER_PROBLEMS

lab.run_experiment(["bridge"], runs=1, generations=1).summary()
with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    lab.run_experiment(PAPER_PROBLEMS, workers=int(sys.argv[1]), results_dir=folder).summary()
    seconds = time.perf_counter() - start
print(seconds, peak_megabytes())
"""

# Ours goes first: the peer calls our evaluator, and would leave it compiled.
FRESH_PROCESS = """
from statistics import median
from measuring import timed
import rrap_core as rr
import rrap_lab as lab

bridge = rr.benchmark("bridge")
ours = [timed(lambda: rr.solve(bridge, "MOSSO-001", seed=seed))[0] for seed in range(21)]
from peers import pygmo_nsga2
theirs = [timed(lambda: pygmo_nsga2(bridge, seed))[0] for seed in range(6)]
print(median(theirs[1:]) / median(ours[1:]))
"""


def nudge(v, rng):
    n, r = v.gbest if rng.random() < 0.8 else v.own
    if rng.random() < 0.1:
        n = rng.integers(v.n_min, v.n_max + 1)
    if rng.random() < 0.3:
        r = r ** np.exp(0.1 * rng.normal())
    return n, r


def ours(name, seed, problem=BRIDGE, **scale):
    try:
        return rr.solve(problem, name, seed=seed, **scale)
    except rr.InfeasibleError:
        return None


def beside_peers(rounds=15):
    """Entrants take turns, so that a change in the machine's speed falls on all alike."""
    entrants = {
        "pygmo NSGA-II": partial(pygmo_nsga2, BRIDGE),
        "pymoo NSGA-II": partial(pymoo_search, "NSGA-II", BRIDGE),
    }
    entrants |= {
        name: partial(ours, name)
        for name in ("MOSSO+", "MOSSO-001", "MOSSO-000", "NSGA-II", "MOPSO", "exact")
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
    table = {}
    larger = repeated(10)
    for name in ("MOSSO-001", "NSGA-II", "MOPSO", "MOSSO+"):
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
            timed(partial(lab.run_experiment, [BRIDGE], [name], runs, workers=1))[0] for runs in (20, 200)
        )
        table[name] = {"runs": many / few} | {
            key: np.median(seconds[key]) / np.median(seconds["base"]) for key in changes
        }
    return pd.DataFrame(table).T


def in_a_process(program, *arguments):
    """The numbers that it prints."""
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, check=True)
    return [float(word) for word in done.stdout.split()]


def peers():
    print("One run of 100 x 1000 on the bridge, CPU time, medians")
    print(beside_peers().to_string(float_format="{:.4g}".format))


def fresh():
    (ratio,) = in_a_process(FRESH_PROCESS)
    print(f"The first 20 runs of MOSSO-001 in a process, after one: {ratio:.0f} times as fast as pygmo")


def update(rounds=21):
    entrants = rr.MOSSO(update=nudge), rr.MOSSO()
    seconds = [[timed(partial(ours, entrant, seed))[0] for entrant in entrants] for seed in range(rounds)]
    mine, usual = np.median(seconds[1:], axis=0)
    print(f"MOSSO-001(update=nudge) takes {mine / usual:.1f} times as long as MOSSO-001")


def scale():
    print("Time for ten times the ...")
    print(scaling().to_string(float_format="{:.1f}".format), flush=True)
    (one, _), (two, megabytes) = (in_a_process(FULL_EXPERIMENT, workers) for workers in "12")
    print(f"\nThe full experiment: 2 cores are {one / two:.2f} times as fast as 1; peak {megabytes:.0f} MB")


PARTS = {part.__name__: part for part in (peers, fresh, update, scale)}


def main(names=PARTS):
    for name in names:
        PARTS[name]()
        print(flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or PARTS)
