"""Solve every shipped benchmark, and write the tables of docs/optima.md.

Usage: python scripts/prove_optima.py
"""

import math
import shlex
from decimal import ROUND_FLOOR, Decimal
from pathlib import Path

import rrap_core as rr
from rrap_core._plumbing.shipped import DATA
from rrap_core.model.columns import parts_text
from rrap_lab.exact.proved import proved_optimum

PAGE = Path(__file__).parents[1] / "docs" / "optima.md"
START = "## The optima"  # the page is written from here on
COLD = {"strategy": "standby", "switch": 0.99, "switch_model": "once"}
CASES = [
    *((path.stem, {}) for path in sorted((DATA / "problems").glob("*.toml"))),
    ("fyffe", {"mix": True}),
    ("fyffe", {"mix": True, "max_weight": 191}),
    ("coit", {"strategy": "standby"}),
    *((name, COLD) for name in ("series", "series_parallel", "bridge", "overspeed")),
    ("coit", {"strategy": "mixed"}),
    *((name, COLD | {"strategy": "mixed"}) for name in ("series", "series_parallel", "bridge", "overspeed")),
]


def problem_words(name, changes):
    words = [name]
    for key, value in changes.items():
        words += [f"--{key.replace('_', '-')}"] + ([] if value is True else [str(value)])
    return words


def design_words(design):
    """The flags of `rrap check`. Rounding r down keeps the design within the cost limit."""
    subsystems = design.problem.subsystems
    if any(subsystem.catalogue for subsystem in subsystems):
        words = ["--parts", ", ".join(map(parts_text, design.parts))]
    else:
        r = [Decimal(repr(value)).quantize(Decimal("1e-12"), ROUND_FLOOR) for value in design.r]
        words = ["--n", ",".join(map(str, design.n)), "--r", ",".join(map(str, r))]
    if any(subsystem.strategy == "choose" for subsystem in subsystems):
        waiting = [s.name for s, way in zip(subsystems, design.strategy, strict=True) if way == "standby"]
        words += ["--standby", ",".join(waiting) or "none"]
    return words


def tables():
    rows = []
    commands = []
    for name, changes in CASES:
        design = proved_optimum(rr.benchmark(name, **changes))
        problem = problem_words(name, changes)
        if design is None:
            raise SystemExit(f"no optimum of {shlex.join(problem)} was proved")
        margin = 10.0 ** math.ceil(math.log10(max(design.gap * design.unreliability, 1e-12)))
        n = " ".join(map(str, design.n))
        rows.append(f"| `{shlex.join(problem)}` | {design.reliability:.12f} | {margin:.0e} | {n} |")
        claim = ["--claimed", f"{design.reliability:.10f}"]
        commands.append(shlex.join(["rrap", "check", *problem, *claim, *design_words(design)]))
    head = ["| Problem | Optimum | Margin | Units in each subsystem |", "|---|---|---|---|"]
    return "\n".join([START, "", *head, *rows, "", "## The designs", "", "```text", *commands, "```", ""])


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text(encoding="utf-8").partition(START)[0] + tables(), encoding="utf-8")
