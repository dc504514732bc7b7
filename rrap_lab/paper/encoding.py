"""A design as the paper's algorithms see it: its encoding (section 3.1) and its penalty (Eqs. 14 and 15).

The encoding puts n before the decimal point and r after it. The algorithms copy n and r as one variable but
store them apart, since 10.99 - 10 is not 0.99.
"""

from collections.abc import Iterable

from rrap_core.algorithms.pool import penalise
from rrap_core.errors import InputError
from rrap_core.model.design import Design


def encode(n: Iterable[int], r: Iterable[float]) -> list[float]:
    """One number for each subsystem: 3 units of r = 0.8 are 3.8."""
    pairs = list(zip(n, r, strict=True))
    for units, quality in pairs:
        if units != int(units) or not 0 < units < units + quality < units + 1:
            raise InputError(
                f"cannot encode n = {units} with r = {quality}: n must be whole and r within (0, 1)"
            )
    return [units + quality for units, quality in pairs]


def decode(x: Iterable[float]) -> tuple[list[int], list[float]]:
    """The n and r that `encode` joined."""
    pairs = [divmod(number, 1) for number in x]
    return [int(units) for units, _ in pairs], [quality for _, quality in pairs]


def penalised(design: Design) -> tuple[float, float]:
    """A design's penalised objectives, as the paper's algorithms see them.

    Returns
    -------
    risk, cost : float
        1 - F_R and F_C, of Eqs. 14 and 15. For a feasible design they are its unreliability and its cost.
    """
    problem = design.problem
    # The paper has no named resources. Their limits enter Eq. 14 as its own three do.
    headroom = [limit / design.use[name] for name, limit in problem.limits.items() if design.use[name]]
    cap = min([1.0, *headroom])
    return penalise(
        problem.arrays,
        cap,
        design.reliability,
        design.unreliability,
        design.cost,
        design.volume,
        design.weight,
    )
