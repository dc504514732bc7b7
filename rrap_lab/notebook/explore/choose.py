"""The explorer that moves a budget or a target along a front."""

import math
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from functools import partial
from itertools import pairwise
from os import PathLike
from typing import Any

import ipywidgets as widgets
import numpy as np

from rrap_core._plumbing.checks import amount, chance
from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.solving import Named, best_design, solve
from rrap_lab.design import sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.decision import knee
from rrap_lab.exact.caps import at_default_cap
from rrap_lab.notebook.answers import save, unused
from rrap_lab.notebook.explore.screen import Explorer, Screen, TypedSlider
from rrap_lab.show.blocks import Blocks
from rrap_lab.show.fronts import plot_choice
from rrap_lab.show.numbers import probability, total
from rrap_lab.show.rendering import as_html
from rrap_lab.show.style import RED, height, panels

NEARLY_ONE = math.nextafter(1, 0)  # the highest target


class Chooser(Explorer):
    """The sliders, the chart, the diagram and the bill. `answer` is always the one on show."""

    def __init__(self, answer: Answer, out: str | PathLike[str] | None) -> None:
        self.answer, self.out, self._confidence, self._moving = answer, out, answer.confidence, False
        front, design, resource = answer.front, answer.design, answer.minimise[0]
        budget, target = self._positions()
        label, shown = "budget" if resource == "cost" else resource, partial(total, resource)
        slider = partial(TypedSlider, between=True, bounded=False)
        self._budget = slider(label, _budget_stops(front), budget, shown)
        self._target = slider("target", _target_stops(front), target, _typeable)

        figure, (ax,) = panels(size=(6.4, 2.5))
        self._ax, self._star = ax, plot_choice(front, design, ax).lines[-1]
        ax.set_title("")
        self._blocks = Blocks(front.problem, units=True)
        self._chart = Screen(figure, [self._star])
        self._diagram = Screen(self._blocks.figure, [text for text, _ in self._blocks.captions])
        self._bill = widgets.HTML(layout={"max_height": "900px", "overflow": "auto"})
        self._bill.add_class("jp-RenderedHTMLCommon")  # JupyterLab's look for tables
        children = [self._budget, self._target, self._chart.image, self._diagram.image, self._bill]
        if out is not None:
            button, self._saved = widgets.Button(description="Save this design"), widgets.HTML()
            button.on_click(self._save)
            children += [button, self._saved]
        super().__init__(children)
        self._sliders, self._below = children[:2], children[2:]
        self._budget.observe(self._moved, "value")
        self._target.observe(self._moved, "value")
        self._show()

    def _positions(self) -> tuple[float, float]:
        """For each slider, what was asked, or else what the design on show has."""
        answer, design = self.answer, self.answer.design
        budget = design.use[answer.minimise[0]] if answer.budget is None else answer.budget
        return budget, answer.target or design.reliability

    def _moved(self, change: Any) -> None:
        if self._moving:  # the echo of setting a slider here
            return
        value, refusals = change["new"], []
        try:
            if change["owner"] is self._budget:
                self.answer = _for_budget(self.answer, amount("budget", value, zero=True))
            else:
                self.answer = _for_target(self.answer, chance("target", value), self._confidence)
        except InputError as error:
            words = as_html([f"No design: {error}. The last answer is still on show."])
            refusals.append(widgets.HTML(f'<div role="alert" style="color: {RED}">{words}</div>'))
        self.children = [*self._sliders, *refusals, *self._below]
        self._moving = True
        try:
            self._budget.value, self._target.value = self._positions()
        finally:
            self._moving = False
        self._show()

    def _show(self) -> None:
        answer, design, resource = self.answer, self.answer.design, self.answer.minimise[0]
        y = height(self._ax, design.reliability, design.unreliability)
        self._star.set_data([design.use[resource]], np.array([y]))
        self._chart.refresh()
        report = [*sections.verdict(answer), *sections.doubt(answer), *sections.free_spares(answer)]
        if at_default_cap(design):  # only then is it worth a second solve at each move
            report += sections.default_cap(answer)
        self._bill.value = as_html([*report, sections.found_by(answer), *sections.bill(answer)])
        self._blocks.show(design)
        self._diagram.refresh()

    def _save(self, _: Any) -> None:
        self._saved.value = as_html(["Saving..."])
        try:
            self._saved.value = as_html([save(self.answer, unused(self.out or "design"))])
        except InputError as error:
            self._saved.value = as_html([f"Not saved: {error}"])


def _rounded_up(value: float, below: float, fewest: int) -> Decimal:
    """To the fewest digits that keep it below the next design's value, as a person would ask for it."""
    for digits in range(fewest, 14):
        rounded = Context(digits, ROUND_CEILING).create_decimal(f"{value:.13g}")
        if rounded < below * (1 - 1e-9):
            break
    return rounded


def _budget_stops(front: Front) -> list[float]:
    spent = [*front.use[front.minimise[0]].tolist(), math.inf]
    return [float(_rounded_up(value, dearer, 5)) for value, dearer in pairwise(spent)]


def _target_for(design: Design, worse: float, fewest: int = 2) -> float:
    """A round target that this design meets, and one with the unreliability `worse` does not."""
    if design.reliability < 0.5:
        return -float(_rounded_up(-design.reliability, worse - 1, fewest)) or math.ulp(0)
    return min(float(1 - _rounded_up(design.unreliability, worse, fewest)), NEARLY_ONE)


def _target_stops(front: Front) -> list[float]:
    return sorted(set(map(_target_for, front, [1.0, *front.unreliability])))


def _typeable(reliability: float) -> str:
    text = probability(reliability)
    return repr(reliability) if " " in text else text


def _within(front: Front, most: float) -> Design | None:
    """The best of a front's designs that spends no more."""
    count = int(np.searchsorted(front.use[front.minimise[0]], most * (1 + TOLERANCE), "right"))
    return front[count - 1] if count else None


def _for_budget(answer: Answer, most: float) -> Answer:
    """Between two of a sample's designs there may be a better one, so a budget there is solved anew."""
    design, resource = _within(answer.front, most), answer.minimise[0]
    between = answer.optimises and not answer.front_is_whole
    if resource != "cost":  # with another resource, the question has to be put as a target
        if between or not design:
            design = best_design(answer.front.problem.vary(limits={resource: most}), None, answer.algorithm)
        for digits in range(2, 14):
            asked = _for_target(answer, _target_for(design, 1.0, digits))
            if asked.design.use[resource] >= design.use[resource]:
                break
        return asked
    if not design:
        design = answer.asking(budget=most).design  # it says why, if there is none
    elif between and design.cost != most:
        with suppress(InfeasibleError):  # a search without a proof may miss what the front holds
            design = min(answer.asking(budget=most).design, design, key=lambda d: d.unreliability)
    return answer.asking(budget=most, design=design)


def _for_target(answer: Answer, target: float, confidence: float | None = None) -> Answer:
    asked = answer.asking(target=target, confidence=confidence)
    asked.design = asked.design if confidence else answer.cheapest_for(target)
    return asked


def choose_design(front: Front | Answer | Named, out: str | PathLike[str] | None = None) -> Chooser:
    """Drag or type a budget or a target, and see the best design for it: its place, diagram and bill.

    Parameters
    ----------
    front : Front, Answer, Problem, name or path
        It opens on a front's knee, or on the design of an answer from `answers.ask`. A value between two of
        the front's designs is solved anew, and one that no design meets is refused.
    out : str or path, optional
        Adds a button that saves the design on show, as `answers.save` does, but never over a file: a name
        that is taken gains -2, -3, ...

    Returns
    -------
    Widget
        Its `answer.design` is the design on show.

    Examples
    --------
    >>> lab.explore.choose_design("bridge", out="design")  # doctest: +SKIP
    """
    if isinstance(front, Answer):
        answer = front
    elif not isinstance(front, Front):
        answer = Answer.about(solve(front))
    elif not len(front):
        raise InputError("this front has no design to choose")
    else:
        answer = Answer.about(front)
    if len(answer.front.minimise) > 1:
        single = replace(answer, minimise=answer.minimise[:1], points=None)  # a slider follows one resource
        if answer.has_question:
            single.design = answer.design
        answer = single
    if not answer.has_question:
        bend = knee(answer.front).use[answer.minimise[0]]
        budget = next(stop for stop in _budget_stops(answer.front) if stop >= bend * (1 - TOLERANCE))
        answer = _for_budget(answer, budget)
    return Chooser(answer, out)
