"""Catalogues of parts: the exact solver beside HiGHS and RePyability, its scaling, and a first run.

Our time always runs from `Problem.from_dict` to the answer. A peer's leaves out building its model.
"""

import itertools
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import peak_megabytes, timed
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from systems import NETWORKS, long_catalogue, mixed_network, parts_list

import rrap_core as rr

KEYS = {"cost": "price", "volume": "volume", "weight": "weight"}
BRIDGE = "source-a source-b a-d b-e a-c b-c c-d c-e d-sink e-sink"  # with no cycle, for RePyability
RRAP = "import sys; from rrap_lab.cli import main; sys.exit(main(sys.argv[1:]))"
FIRST_COMMAND = "solve parts.csv --mission-time 1000 --target 0.999"
CAPS = (4, 10, 100, None)
PARTS = (
    "name,price,mtbf\npump,1200,9000\nvalve,150,20000\nsensor,80,45000\ncontroller,2100,120000\nfan,40,7000\n"
)


def ours(content):
    """Seconds, the reliability and the gap."""
    seconds, design = timed(lambda: rr.best_design(rr.Problem.from_dict(content)))
    return seconds, design.reliability, design.gap


def catalogue(content):
    """Each subsystem's rows."""
    return {name: list(rows) for name, rows in itertools.groupby(content["subsystems"], lambda r: r["name"])}


def highs(content, undominated=False, seconds=600):
    """The usual 0-1 model of a series system: a variable for each mix, or for each that is `undominated`."""
    import moocore

    limits = content["limits"]
    most = content["n_max"]
    tables = []
    for parts in catalogue(content).values():
        counts = np.array(
            [c for c in itertools.product(range(most + 1), repeat=len(parts)) if 0 < sum(c) <= most]
        )
        loss = -np.log1p(-np.prod([1 - part["reliability"] for part in parts] ** counts, axis=1))
        table = np.c_[loss, counts @ [[part[KEYS[name]] for name in limits] for part in parts]]
        tables.append(table[moocore.is_nondominated(table)] if undominated else table)
    table = np.vstack(tables)
    owner = np.repeat(range(len(tables)), list(map(len, tables)))
    one_each = LinearConstraint(csr_array((np.ones(len(owner)), (owner, range(len(owner))))), 1, 1)
    constraints = [one_each, LinearConstraint(table[:, 1:].T, ub=list(limits.values()))]
    options = {"mip_rel_gap": 1e-6, "time_limit": seconds}
    scaled = 1e4 * table[:, 0]  # or its absolute gap of 1e-6 would stop it early
    solve = partial(
        milp, scaled, constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=options
    )
    seconds, result = timed(solve)
    return seconds, math.exp(-result.fun / 1e4), result.mip_gap


def repyability(content):
    """Seconds and the reliability, or NaN if it gives up."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    def life(part):
        return FixedEventProbability.from_params(1 - part["reliability"])

    limits = content["limits"]
    rows = catalogue(content)
    edges = content.get("edges") or itertools.pairwise(["source", *rows, "sink"])
    diagram = NonRepairableRBD(
        list(map(tuple, edges)), {name: life(parts[0]) for name, parts in rows.items()}
    )
    options = {
        name: [ComponentOption(p["part"], life(p), {key: p[KEYS[key]] for key in limits}) for p in parts]
        for name, parts in rows.items()
    }
    try:
        seconds, result = timed(
            partial(diagram.allocate_redundancy, options, budget=limits, max_units=content["n_max"])
        )
    except ValueError:
        return math.nan, math.nan
    return seconds, result.reliability


def beside(contents, peers):
    """Each problem is solved by all in turn, so that a change in the machine's speed falls on all alike."""
    results = {name: [] for name in ("ours", *peers)}
    for content in contents:
        for name, solver in ({"ours": ours} | peers).items():
            results[name].append(solver(content))
    seconds, reliability, gap = np.array(results.pop("ours")).T
    row = {"problems": len(seconds), "proved": (gap <= 1e-6).sum(), "widest gap": gap.max()}
    row |= {"our seconds": seconds.sum(), "median": np.median(seconds)}
    for name, theirs in results.items():
        their_seconds, their_reliability, *_ = np.array(theirs).T
        solved = ~np.isnan(their_seconds)
        assert (their_reliability[solved] <= reliability[solved] * (1 + 1e-9)).all(), name
        row[f"{name}: solved"] = np.isclose(their_reliability, reliability, rtol=1e-6).sum()
        if solved.any():
            row[f"{name}: time over ours"] = their_seconds[solved].sum() / seconds[solved].sum()
            row[f"{name}: least such ratio"] = (their_seconds / seconds)[solved].min()
    return pd.Series(row).to_string(float_format="{:.3g}".format)


def in_own_process(*arguments, **options):
    """What it prints, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, *arguments], capture_output=True, check=True, text=True, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def one_front(size):
    content = parts_list(size, seed=1)
    seconds, front = timed(lambda: rr.solve(rr.Problem.from_dict(content)))
    print(seconds, peak_megabytes(), len(front), front.gap)


def quotes(size, kinds, seed):
    """Subsystems in series, whose better parts cost more, give or take 15%."""
    draw = random.Random(seed)
    rows = []
    for j in range(size):
        price = 10 ** draw.uniform(0.5, 3.3)
        mtbf = 10 ** draw.uniform(4.5, 6.3)
        for part in range(kinds):
            grade = draw.uniform(1, 4)
            quote = round(price * grade**0.8 * draw.uniform(0.85, 1.15), 2)
            rows.append({"name": f"s{j}", "part": f"p{part}", "price": quote, "mtbf": round(mtbf * grade)})
    return {"subsystems": rows, "mission_time": 3000, "mix": True}


def one_target(size, kinds, seeds):
    """Each seed is solved under each cap in turn, and with none."""

    def solved(content, n_max):
        return timed(lambda: rr.cheapest_design(rr.Problem.from_dict(content, n_max=n_max), 0.999))

    solved(quotes(5, kinds, 0), 10)  # loads what it needs
    found = [[solved(quotes(size, kinds, seed), n_max) for n_max in CAPS] for seed in range(seeds)]
    rows = {}
    for n_max, results in zip(CAPS, zip(*found, strict=True), strict=True):
        seconds = np.array([result[0] for result in results])
        rows[f"n_max = {n_max}"] = {
            "proved": sum(design.gap is not None and design.gap <= 1e-6 for _, design in results),
            "median seconds": np.median(seconds),
            "slowest over median": seconds.max() / np.median(seconds),
            "time over n_max = 10": seconds.sum() / sum(row[1][0] for row in found),
            "most such ratio": max(seconds / [row[1][0] for row in found]),
        }
    print(f"{pd.DataFrame(rows).T.to_string(float_format='{:.3g}'.format)}\npeak MB {peak_megabytes():.0f}")


def targets(size, kinds):
    return in_own_process(__file__, "one_target", str(size), str(kinds), "20")[0].rstrip()


def fronts():
    rows = {size: in_own_process(__file__, "one_front", str(size))[0].split() for size in (20, 200, 2000)}
    table = pd.DataFrame(rows, ["seconds", "peak MB", "designs", "widest gap"]).T.astype(float)
    return table.to_string(float_format="{:.3g}".format)


def first_run(rounds=3):
    """Each round has an empty cache of compiled kernels, as after installing."""
    ratios = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "parts.csv").write_text(PARTS)
            place = {"cwd": folder, "env": os.environ | {"NUMBA_CACHE_DIR": folder}}
            _, seconds = in_own_process("-c", RRAP, *FIRST_COMMAND.split(), **place)
            ratios.append(seconds / in_own_process("-c", "import pandas")[1])
    return f"{np.median(ratios):.2f}"


def fyffe():
    problems = [rr.benchmark("fyffe", mix=True, max_weight=weight).to_dict() for weight in range(159, 192)]
    ours(problems[0])  # loads what it needs
    peers = {"HiGHS": highs, "HiGHS, undominated mixes": partial(highs, undominated=True)}
    return f"{beside(problems, peers)}\nevery eighth:\n{beside(problems[::8], {'RePyability': repyability})}"


def three_limits():
    problems = [long_catalogue(100, seed, whole=seed % 2 == 1) for seed in range(4)]
    return beside(problems, {"HiGHS, undominated mixes": partial(highs, undominated=True)})


def networks():
    arrows = [arrow.split("-") for arrow in BRIDGE.split()]
    bridges = [
        mixed_network("bridge", kinds, seed) | {"edges": arrows} for kinds in (2, 3) for seed in range(2)
    ]
    problems = [
        mixed_network(name, kinds, seed) for name in NETWORKS for kinds in (2, 4, 6) for seed in range(2)
    ]
    return f"{beside(problems, {})}\nbridges alone:\n{beside(bridges, {'RePyability': repyability})}"


def main():
    for title, part in {
        "Fyffe's 33 problems, with mixing": fyffe,
        "100 subsystems in series, 3 parts each, mixed, under three limits": three_limits,
        "100 subsystems of 10 parts, mixed, for a target, over 20 seeds": partial(targets, 100, 10),
        "The same with 10 subsystems of 8 parts": partial(targets, 10, 8),
        "Networks of 5 to 12 subsystems, with 2 to 6 parts each, mixed, under two limits": networks,
        "A front of 100 designs, by the number of subsystems of a series-parallel list": fronts,
        f"A first `rrap {FIRST_COMMAND}`, over importing pandas": first_run,
    }.items():
        print(f"{title}\n{part()}\n", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:  # a part that measures its peak memory, in a process of its own
        {"one_front": one_front, "one_target": one_target}[sys.argv[1]](*map(int, sys.argv[2:]))
    else:
        main()
