"""What a printed r stands for: any value that rounds to it."""

from decimal import Decimal

from rrap_core.model.problem import Problem


def half_unit(number: Decimal) -> Decimal:
    """Of its last digit."""
    return Decimal("0.5").scaleb(min(int(number.as_tuple().exponent), 0))


def printed_r(problem: Problem, j: int, number: Decimal, lowered: float = 0.0) -> float:
    """Subsystem j's r, less the share `lowered` of half a unit of its last digit.

    One that is a bound, or the fixed value, but for its rounding is taken to be that.
    """
    kinds = problem.offers[j].kinds
    r_min = min(kind.r_min for kind in kinds)
    r_max = max(kind.r_max for kind in kinds)
    rounding = half_unit(number)
    if float(number + rounding) < r_min or float(number - rounding) > r_max:
        return float(number)  # `evaluate` refuses it, with the bounds
    return min(max(float(number - Decimal(lowered) * rounding), r_min), r_max)
