"""Where to look on a front, and what the limits do to a chosen design."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from rrap_core._plumbing.checks import amount
from rrap_core.errors import InfeasibleError
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.arrays import reliable_enough
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.points import plotted
from rrap_core.model.problem import Problem
from rrap_core.model.question import unbounded
from rrap_core.solving import best_design, cheapest_design
from rrap_lab.show.numbers import telling_digits
from rrap_lab.show.table import as_table

MOST_NINES = 12  # a target of more has too few digits left in a float
NINES = tuple(float(f"0.{'9' * count}") for count in range(1, MOST_NINES + 1))
NEGLIGIBLE = 1e-6  # a share that is within the solvers' gap
TIE_DECIMALS = 9  # so that a last bit cannot move the knee
SUPERLATIVE = {"reliability": "most reliable", "availability": "most available"}
LEAST_DIGITS = 7  # that show a price to the cent
FORMATS = {
    **dict.fromkeys(("cost", "cost_saved"), ",.2f"),
    "slack": ",.7g",
    "unreliability": ".4g",
    "failures_avoided": ".1%",
}


def knee(front: Front) -> Design:
    """The design farthest on the good side of the line between the front's ends, on the axes we plot.

    Parameters
    ----------
    front : Front

    Returns
    -------
    Design
        Where the front has no such bend, the one nearest the middle. It is no optimum.

    Examples
    --------
    >>> lab.knee(rr.solve(rr.Problem("plant", [{"name": "pump", "price": 400, "reliability": 0.3}]))).n
    (4,)
    """
    x, y = plotted(front.use[front.minimise[0]], front.reliability, front.unreliability)
    bend = np.round(y - x, TIE_DECIMALS)
    if bend.max() > 0:
        return front[int(bend.argmax())]
    return front[int(np.round(abs(x - 0.5), TIE_DECIMALS).argmin())]


def reaches(design: Design, target: float) -> bool:
    return bool(reliable_enough(target, design.reliability, design.unreliability))


def first_to_reach(front: Front, target: float) -> Design | None:
    """The cheapest of a front's designs that reaches the target, if any does."""
    pairs = enumerate(zip(front.reliability.tolist(), front.unreliability.tolist(), strict=True))
    return next((front[row] for row, pair in pairs if reliable_enough(target, *pair)), None)


def nines(front: Front) -> dict[float, Design]:
    """Each of 0.9, 0.99, ... that a front's first design misses, with the first of them to reach it."""
    found = {target: first_to_reach(front, target) for target in NINES}
    return {target: design for target, design in found.items() if design and design != front[0]}


def milestones(front: Front, by_nines: Mapping[float, Design]) -> dict[str, Design]:
    """By label: the front's first design, and one for each further nine."""
    resource = front.minimise[0]
    first = "cheapest" if resource == "cost" else f"least {resource}"
    if len(front) == 1 and not by_nines:
        first = "the only one"
    return {first: front[0]} | {f"for {target!r}": design for target, design in by_nines.items()}


def resources_in_use(problem: Problem) -> list[str]:
    """All but volume and weight, if no part has any."""
    parts = problem.all_parts
    idle = [
        key
        for key in ("volume", "weight")
        if not any(getattr(part, key) or key in part.functions for part in parts)
    ]
    return [resource for resource in problem.resources if resource not in idle]


def _limits(design: Design, budget: float | None, target: float | None) -> dict[str, float]:
    """The problem's limits, tightened by the question's."""
    limits = dict(design.problem.upper_limits)
    if budget is not None and budget < limits.get("cost", math.inf):
        limits.pop("cost", None)
        limits = {"cost": budget, **limits}
    if goal := max(design.problem.min_reliability or 0, target or 0):
        limits["reliability"] = goal
    return limits


def slack(design: Design, *, budget: float | None = None, target: float | None = None) -> pd.DataFrame:
    """A row for each limit: its `bound`, the design's `value`, and the `slack`, negative past the limit.

    The `budget` or `target` that chose the design counts where it is tighter than the problem's own limit.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "reliability": 0.9}])
    >>> slack(problem.evaluate([2]), budget=1000)["slack"].to_dict()
    {'cost': 200.0}
    """
    rows = {}
    for key, bound in _limits(design, budget, target).items():
        if key == "reliability":
            rows[key] = bound, design.reliability, design.reliability - bound
        else:
            rows[key] = bound, design.use[key], bound - design.use[key]
    return _by_limit(rows, ["bound", "value", "slack"], design)


def relaxations(
    design: Design,
    *,
    budget: float | None = None,
    target: float | None = None,
    share: float = 0.1,
    algorithm: str | Algorithm = "auto",
    seed: int = 0,
    minimise: str = "cost",
) -> pd.DataFrame:
    """A row for each limit: the design found when it alone is loosened by `share`, from `bound` to `relaxed`.

    The first row is the most reliable design for more than the budget or, without one, than the design costs.
    With a target, the other rows are the cheapest way to reach it, and the reliability row accepts more
    failures. Without, they are the most reliable design for the same money. A resource to `minimise` takes
    the place of cost, and its row is left out if some subsystem could then grow without end.

    >>> problem = rr.Problem("plant", [{"name": "pump", "price": 400, "reliability": 0.9}])
    >>> relaxations(rr.best_design(problem, 1100), budget=1100)["cost"].to_dict()
    {'cost': 1200.0}
    """
    more = 1 + amount("share", share)
    limits = _limits(design, budget, target)
    allowed = limits["cost"] if budget is not None and minimise == "cost" else design.use[minimise]

    def solved_again(key: str, relaxed: float) -> Design | None:
        if not relaxed:
            return design
        problem = design.problem.vary(limits={key: relaxed})
        if target and key != minimise:
            goal = relaxed if key == "reliability" else limits["reliability"]
            found = cheapest_design(problem, goal, algorithm, seed=seed, minimise=minimise)
            return found if found.use[minimise] < design.use[minimise] * (1 - NEGLIGIBLE) else design
        money = allowed if minimise == "cost" and key != "cost" else None
        if money is None and unbounded(problem):
            return None
        found = best_design(problem, money, algorithm, seed=seed)
        return found if found.unreliability < design.unreliability * (1 - NEGLIGIBLE) else design

    bounds = {minimise: allowed} | {key: bound for key, bound in limits.items() if key != minimise}
    rows = {}
    for key, bound in bounds.items():
        relaxed = 1 - (1 - bound) * more if key == "reliability" else bound * more
        if key == "reliability" and (not target or relaxed <= 0):
            continue
        try:
            found = solved_again(key, relaxed)
        except InfeasibleError as error:
            # A search may miss even the design we have. Past our limit on units, the gain is not known.
            found = None if error.key == "n_max" else design
        if found:
            rows[key] = {"bound": bound, "relaxed": relaxed, **_gains(design, found, minimise)}
    return _by_limit(rows, ["bound", "relaxed", *_gains(design, design, minimise)], design)


def _gains(design: Design, found: Design, minimise: str) -> dict[str, float]:
    gains = {
        "reliability": found.reliability,
        "unreliability": found.unreliability,
        "cost": found.cost,
        "failures_avoided": 1 - found.unreliability / design.unreliability if design.unreliability else 0,
        "cost_saved": design.cost - found.cost,
    }
    if minimise != "cost":
        gains[minimise] = found.use[minimise]
        gains[f"{minimise}_saved"] = design.use[minimise] - found.use[minimise]
    return gains


def _by_limit(rows: dict, columns: list[str], design: Design) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="limit"), columns, dtype=float)
    digits = max(LEAST_DIGITS, telling_digits(design.unreliability))
    return as_table(
        frame, FORMATS | dict.fromkeys(("bound", "value", "relaxed", "reliability"), f",.{digits}g")
    )
