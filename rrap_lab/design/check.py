"""A printed design, checked: does it meet the limits, does its claim follow, and how good is it?"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rrap_core._plumbing.checks import chance, shown
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.columns import parts_text
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.question import unbounded
from rrap_core.problem_file import as_problem
from rrap_core.solving import Named
from rrap_lab.design import sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.bill_text import unused_owned
from rrap_lab.design.decision import SUPERLATIVE, reaches
from rrap_lab.exact.proved import assumption, proved_optimum
from rrap_lab.experiment.adapters.rounding import half_unit, printed_r
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.show.numbers import HOURS_IN_A_YEAR, figure, named, spent

FEASIBLE = "feasible"
BY_ROUNDING = "over a limit by rounding"
INFEASIBLE = "infeasible"
MISSES = "misses the target"
_LAST_BITS = Decimal("4e-16")  # what our own arithmetic may be off by
_SAME_COST = 1e-9  # as a share


@dataclass(frozen=True, repr=False)
class Check:
    """What `check` found. Printed, it reads as `rrap check` does.

    Attributes
    ----------
    design : Design
        As printed. Its `reliability` and `slack` are also attributes of the check.
    verdict : str
        "feasible", "over a limit by rounding" or "infeasible"; or "misses the target", within the limits.
    claimed : Decimal or None
    claim_holds : bool or None
        Whether the reliability is within half a unit of the claim's last digit. None without a claim.
    optimum : Design or None
        The most reliable design within the limits, if one is proved. `distance` is how far it lies above.
        With a target it is not sought.
    target, meets_target : float and bool, or None
    cheapest : Design or None
        The cheapest design found for the target, if any. `extra_cost` is how much more this one costs.
    """

    design: Design
    verdict: str
    claimed: Decimal | None
    claim_holds: bool | None
    optimum: Design | None
    target: float | None = None
    cheapest: Design | None = None
    _remarks: tuple[str, ...] = ()  # on the cheapest design, and on doubtful rates

    @property
    def reliability(self) -> float:
        return self.design.reliability

    @property
    def slack(self) -> dict[str, float]:
        return self.design.slack

    @property
    def distance(self) -> float | None:
        return None if self.optimum is None else float(_all_digits(self.optimum) - _all_digits(self.design))

    @property
    def meets_target(self) -> bool | None:
        return None if self.target is None else reaches(self.design, self.target)

    @property
    def extra_cost(self) -> float | None:
        return None if self.cheapest is None else self.design.cost - self.cheapest.cost

    def __repr__(self) -> str:
        design = self.design
        measure = design.problem.measure
        lines = [
            f"{measure.capitalize()}: {design.reliability:#.12g} (un{measure} {design.unreliability:.6e})"
        ]
        if measure == "availability":
            lines.append(f"Downtime: {design.unreliability * HOURS_IN_A_YEAR:.4g} hours a year")
        if "mixed" in design.strategy:
            lines.append(f"Running from the start: {','.join(map(str, design.running))} (the best numbers)")
        for name, slack in design.slack.items():
            limit = design.problem.upper_limits.get(name, design.problem.min_reliability)
            label = measure if name == "reliability" else name
            lines.append(f"Slack in {label}: {slack:+.9g} (the limit is {shown(limit)})")
        lines += self._claim_lines()
        lines += self._optimum_lines() if self.target is None else self._target_lines(self.target)
        return "\n".join([*lines, *self._remarks, *self._verdict_lines()])

    def _target_lines(self, target: float) -> list[str]:
        problem = self.design.problem
        cheapest = self.cheapest
        extra = self.extra_cost
        short = float(Decimal(repr(target)) - _all_digits(self.design))
        outcome = "is met" if self.meets_target else f"is missed by {short:.3g}"
        lines = [
            f"Target: {target!r} {outcome}",
            f"Cost: {spent('cost', self.design.cost, problem.currency)}",
        ]
        if cheapest is None or extra is None:
            return lines
        bought = f"units {','.join(map(str, cheapest.n))}"
        if any(subsystem.catalogue for subsystem in problem.subsystems):
            bought = ", ".join(map(parts_text, cheapest.parts))
        lines.append(f"Cheapest: {spent('cost', cheapest.cost, problem.currency)}, with {bought}")
        difference = spent("cost", abs(extra), problem.currency)
        if abs(extra) <= _SAME_COST * cheapest.cost:
            return [*lines, "Distance: 0; it costs the same as the cheapest"]
        if extra < 0:
            reason = "" if self.verdict == FEASIBLE else ", but is no answer"
            return [*lines, f"Distance: it costs {difference} less than that{reason}"]
        share = f" ({figure(100 * extra / cheapest.cost, 3)}%)" if cheapest.cost else ""
        return [*lines, f"Distance: {difference}{share} dearer than the cheapest"]

    def _claim_lines(self) -> list[str]:
        if self.claimed is None:
            return []
        if self.claim_holds:
            return [f"Claim: {self.claimed} holds"]
        excess = self.claimed - _all_digits(self.design)
        side = "high" if excess > 0 else "low"
        return [f"Claim: {self.claimed} does not hold; it is {abs(excess):.3g} too {side}"]

    def _optimum_lines(self) -> list[str]:
        problem = self.design.problem
        if names := unbounded(problem):
            reason = f"nothing limits the units of {named(names)}"
            return [f"Optimum: no design is the {SUPERLATIVE[problem.measure]}, since {reason}"]
        best = self.optimum
        distance = self.distance
        if best is None or distance is None:
            return ["Optimum: none was proved"]
        margin = best.unreliability * (best.gap or 0.0)
        lines = [f"Optimum: {best.reliability:#.12g} (proved to within {margin:.1e})"]
        if assumed := assumption(problem):
            lines.append(f"Proof: {assumed}")
        if distance > 0:
            lines.append(f"Distance: {distance:.3g} below the optimum")
        elif distance < 0:
            reason = "within the margin of the proof" if self.design.feasible else "by breaking a limit"
            lines.append(f"Distance: {-distance:.3g} above the optimum, {reason}")
        else:
            lines.append("Distance: 0")
        return lines

    def _verdict_lines(self) -> list[str]:
        lines = [f"Verdict: {self.verdict}"]
        if not self.design.feasible:
            lines.append(f"Reason: {', and '.join(self.design.broken_limits())}")
        if self.verdict == BY_ROUNDING:
            lines.append("It meets the limits once each r is lowered by half a unit of its last digit.")
        return lines


def check(
    problem: Named,
    n: Any = None,
    r: Any = None,
    claimed: Any = None,
    *,
    parts: Any = None,
    strategy: Any = None,
    target: float | None = None,
) -> Check:
    """Check a printed design against the limits, the reliability claimed for it, and the optimum.

    Parameters
    ----------
    problem : Problem, name or path
    n, r : sequence, or text with commas or spaces between
        Each subsystem's units, and one unit's reliability. Leave r out if none is free. Digits count, and a
        float forgets its last zeros: give "0.77960" as text.
    claimed : str or float, optional
        The reliability that was printed for it.
    parts, strategy : optional
        As for `Problem.evaluate`, where the problem leaves them to be chosen.
    target : float, optional
        Judge it as the cheapest design for this reliability, and not as the most reliable.

    Returns
    -------
    Check

    Raises
    ------
    InputError
        If the design lies outside the problem's bounds on n or r.

    Examples
    --------
    >>> check("overspeed", "5 6 4 5", "0.901614 0.849920 0.948143 0.888223", claimed="0.999955").verdict
    'over a limit by rounding'
    """
    problem = as_problem(problem)
    problem.prepare()
    claim = None if claimed is None else _printed("claimed", claimed)
    if claim is not None and not 0 <= claim <= 1:
        raise InputError(f"claimed must be a {problem.measure} from 0 to 1, not {shown(claimed)}")
    units: Any = None if n is None else [float(_printed("n", value)) for value in _each(problem, "n", n)]
    printed = None if r is None else _each(problem, "r", r)

    def design_with(lowered: bool) -> Design:
        quality = printed and [_quality(problem, j, value, lowered) for j, value in enumerate(printed)]
        return problem.evaluate(units, quality, parts=parts, strategy=strategy)

    design = design_with(lowered=False)
    verdict = FEASIBLE
    if not design.feasible:
        verdict = BY_ROUNDING if design_with(lowered=True).feasible else INFEASIBLE
    holds = None if claim is None else abs(_all_digits(design) - claim) <= half_unit(claim) + _LAST_BITS
    target = None if target is None else chance("target", target)
    judged = Answer(problem).asking(target=target, design=design)
    remarks = [*sections.odds(judged), *sections.doubt(judged), *unused_owned(design)]
    if target is None:
        return Check(design, verdict, claim, holds, proved_optimum(problem), _remarks=tuple(remarks))
    if verdict == FEASIBLE and not reaches(design, target):
        verdict = MISSES
    cheapest, findings = _cheapest(problem, target)
    return Check(design, verdict, claim, holds, None, target, cheapest, (*findings, *remarks))


def _cheapest(problem: Problem, target: float) -> tuple[Design | None, list[str]]:
    """The design, and how far it is proved to be the cheapest."""
    answer = Answer(problem, target=target)
    try:
        design = answer.design
    except InfeasibleError as error:
        return None, [f"Cheapest: none; {error}"]
    proved = sections.no_saving(answer)
    if not proved:
        return design, ["Proof: none, so there may be a cheaper design."]
    text = " ".join(filter(None, [*proved, assumption(problem)]))
    return design, [f"Proof: {text[0].lower()}{text[1:]}"]


def _each(problem: Problem, key: str, values: Any) -> list[Any]:
    try:
        if isinstance(values, str):
            items = values.strip("()[] ").replace(",", " ").split()
        else:
            items = [values[name] for name in problem.names] if isinstance(values, Mapping) else list(values)
    except (TypeError, KeyError):
        items = []
    if len(items) != len(problem.names):
        wanted = f"one value for each of the {len(problem.names)} subsystems"
        raise InputError(f"{key} must have {wanted}, not {shown(values)}")
    return items


def _printed(key: str, value: Any) -> Decimal:
    """A number with the digits that it was given with. It may be a percentage."""
    number = typed_number(value)
    if number is None or not number.is_finite():
        raise InputError(f"{key} must be given in numbers, not as {shown(value)}")
    return number


def _quality(problem: Problem, j: int, value: Any, lowered: bool) -> float | None:
    """Subsystem j's r, or None if it has none."""
    if value is None or str(value).lower() == "nan":  # as a design has it where parts are mixed
        return None
    return printed_r(problem, j, _printed("r", value), lowered)


def _all_digits(design: Design) -> Decimal:
    """Its reliability. Near 1, the unreliability has the more digits."""
    return 1 - Decimal(design.unreliability) if design.reliability > 0.5 else Decimal(design.reliability)
