"""What doubtful failure rates mean for one design."""

from collections.abc import Iterator
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rrap_core._plumbing.arrays import Floats, Ints
from rrap_core._plumbing.checks import chance, shown
from rrap_core._plumbing.compiled import kernel
from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.laws import TOLERANCE
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.structure.evaluation import FAILED, chance_of
from rrap_lab.design.importance import LAST_BIT, TINY, chances, hazard_of, unit_chances

DRAWS = 10_000
GRID = np.linspace(-4, 4, 17)  # the normal scores at which a law is evaluated; every draw lies within them
NO_SPREAD = 1e-9  # in the log of the unreliability
SCORE_OF_ERROR_FACTOR = NormalDist().inv_cdf(0.95)  # nine times in ten lie within it
MOST_NODES = 1000  # of a decision diagram that is read for all the draws at once, and needs no compiler


class Doubt(NamedTuple):
    """A design's unreliability in each draw, and the normal scores that each doubtful part drew."""

    unreliability: Floats
    scores: dict[Subsystem, Floats]

    def chance_of_meeting(self, target: float) -> float:
        allowed = (1 - target) * (1 + TOLERANCE) + LAST_BIT  # as in `reliable_enough`
        return float(np.mean(self.unreliability <= allowed))

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.unreliability, share, method="inverted_cdf"))

    def shares(self) -> dict[Subsystem, float]:
        """How much of the spread in the log of the unreliability each part explains, the largest first."""
        logs = np.log(self.unreliability.clip(min=TINY))
        if np.ptp(logs) < NO_SPREAD:
            return {}
        explained = {part: np.mean(scores * logs) ** 2 for part, scores in self.scores.items()}
        whole = sum(explained.values())
        return {part: explained[part] / whole for part in sorted(explained, key=lambda p: -explained[p])}


def has_doubt(problem: Problem) -> bool:
    return any(part.error_factor > 1 for part in problem.all_parts)


def need_doubt(problem: Problem) -> None:
    if not has_doubt(problem):
        raise InputError("confidence needs a rate that is in doubt: give an error_factor above 1, such as 3")


def rate_factor(part: Subsystem, score: float) -> float:
    """A part's true failure rate over its stated one, so many standard deviations above the median."""
    return part.error_factor ** (score / SCORE_OF_ERROR_FACTOR)


def confidence(design: Design, target: float | None = None) -> float:
    """The chance that a design meets a target, given each failure rate's `error_factor`.

    Parameters
    ----------
    design : Design
    target : float, optional
        A reliability, or an availability if that is the measure. By default, the problem's limit on it.

    Returns
    -------
    float
        The share of 10,000 seeded draws of the rates in which it does. Its standard error is at most 0.005.

    Examples
    --------
    >>> fan = {"name": "fan", "price": 25, "mtbf": 20000, "error_factor": 3}
    >>> cooler = rr.Problem("cooler", [fan], mission_time=1000)
    >>> round(lab.confidence(cooler.evaluate([2]), target=0.99), 3)
    0.868
    """
    if not isinstance(design, Design):
        raise InputError(f"confidence needs one design, not {shown(design)}")
    target = design.problem.min_reliability if target is None else target
    if target is None:
        raise InputError("confidence needs a target, such as target=0.999")
    need_doubt(design.problem)
    return doubt_of(design).chance_of_meeting(chance("target", target))


def doubt_of(design: Design) -> Doubt:
    """Draw the rates. A part draws the same in every design, so that designs compare fairly."""
    problem = design.problem
    scores: dict[Subsystem, Floats] = {}
    fails, works = np.empty((2, len(design.n), DRAWS))
    for j, subsystem in enumerate(problem.subsystems):
        drawn = dict(_drawn(design, j))
        scores |= {part: drawn[part] for part in drawn if part.error_factor > 1}
        if not drawn.keys() & scores.keys():
            fails[j], works[j] = chances(design, j)
        elif len(drawn) == 1:
            (part,) = drawn
            on_grid = [chances(design, j, rate_factor(part, score)) for score in GRID.tolist()]
            fails[j], works[j] = _between(on_grid, drawn[part])
        else:
            fails[j], works[j] = _mixed(problem, design.parts[j], drawn, subsystem.required)
    nodes = problem.diagram
    if len(nodes) > MOST_NODES:
        return Doubt(_draw_by_draw(nodes, fails.T.copy(), works.T.copy()), scores)
    failing = chance_of(FAILED, nodes, fails, works, np.empty((len(nodes), DRAWS)))
    return Doubt(np.minimum(failing, 1.0), scores)


@cache
def _even_scores() -> Floats:
    return np.array([NormalDist().inv_cdf((draw + 0.5) / DRAWS) for draw in range(DRAWS)])


def _drawn(design: Design, j: int) -> Iterator[tuple[Subsystem, Floats]]:
    """Subsystem j's parts with their scores. Each has the same ones in its own order: a Latin hypercube."""
    for k, part in enumerate(design.problem.subsystems[j].parts):
        if part.label in design.parts[j]:
            yield part, np.random.RandomState([j, k]).permutation(_even_scores())  # NumPy froze this stream


def _between(on_grid: list[tuple[float, float]], scores: Floats) -> tuple[Floats, Floats]:
    """The chances of failing and working at any scores, by cubics through the log hazard on the GRID."""
    logs = np.log([max(hazard_of(*pair), TINY) for pair in on_grid])
    place = (scores - GRID[0]) / (GRID[1] - GRID[0])
    i = place.astype(int)
    slopes = np.gradient(logs, edge_order=2)
    rises = np.diff(logs)
    t = place - i
    bend = (1 - t) * (slopes[:-1] - rises)[i] - t * (slopes[1:] - rises)[i]
    hazard = np.exp(logs[i] + t * (rises[i] + (1 - t) * bend))
    return -np.expm1(-hazard), np.exp(-hazard)


def _mixed(
    problem: Problem, counts: dict[str, int], drawn: dict[Subsystem, Floats], required: int
) -> tuple[Floats, Floats]:
    """Running units of several parts, added one at a time."""
    working = np.zeros((required + 1, DRAWS))  # the chances that 0, 1, ... and `required` or more work
    working[0] = 1.0
    for part, scores in drawn.items():
        on_grid = [unit_chances(problem, part, rate_factor(part, score)) for score in GRID.tolist()]
        fails, works = _between(on_grid, scores)
        for _ in range(counts[part.label]):
            gained = working[:-1] * works
            working[:-1] *= fails
            working[1:] += gained
    return working[:-1].sum(axis=0), working[-1]


@kernel
def _draw_by_draw(nodes: Ints, fails: Floats, works: Floats) -> Floats:
    failing = np.empty(len(fails))
    scratch = np.empty(len(nodes))
    for draw in range(len(fails)):
        failing[draw] = min(chance_of(FAILED, nodes, fails[draw], works[draw], scratch), 1.0)
    return failing
