"""The explorer that moves a budget or a target along a front."""

import math
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any

import ipywidgets as widgets
import numpy as np

from rrap_core.errors import InfeasibleError, InputError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.solving import best_design
from rrap_lab.design import summaries
from rrap_lab.design.answer import Answer
from rrap_lab.design.decision import first_to_reach, knee
from rrap_lab.notebook.answers import save
from rrap_lab.notebook.explore.screen import Explorer, Screen, TypedSlider
from rrap_lab.show.blocks import MOST_PARTS, Blocks
from rrap_lab.show.fronts import plot_choice
from rrap_lab.show.numbers import probability, total
from rrap_lab.show.rendering import as_html
from rrap_lab.show.style import height, panels

NEARLY_ONE = math.nextafter(1, 0)  # the highest target


class Chooser(Explorer):
    """The sliders, the chart, the diagram and the bill. `answer` is always the one on show."""

    def __init__(self, answer: Answer, out: str | PathLike[str] | None) -> None:
        self.answer, self.out, self._moving = answer, out, False
        front, design, resource = answer.front, answer.design, answer.minimise[0]
        spent, reached = front.use[resource].tolist(), np.unique(front.reliability).tolist()
        self._budget = TypedSlider(
            "budget" if resource == "cost" else resource,
            spent,
            design.use[resource] if answer.budget is None else answer.budget,
            lambda value: total(resource, value),
            between=True,
        )
        goal = answer.target or design.reliability
        self._target = TypedSlider("target", reached, goal, _typeable, between=True)

        figure, (ax,) = panels(size=(6.4, 2.5))
        self._ax, self._star = ax, plot_choice(front, design, ax).lines[-1]
        ax.set_title("")
        lines = [
            min(len(s.parts), MOST_PARTS) if s.mixes else 1
            for s in front.problem.subsystems
            if s.parts[0].part
        ]
        self._blocks = Blocks(front.problem, units=True, part_lines=max(lines, default=0))
        self._chart = Screen(figure, [self._star])
        self._diagram = Screen(self._blocks.figure, [text for text, _ in self._blocks.captions])
        self._bill = widgets.HTML(layout={"max_height": "480px", "overflow": "auto"})
        self._bill.add_class("jp-RenderedHTMLCommon")  # JupyterLab's look for tables
        children = [self._budget, self._target, self._chart.image, self._diagram.image, self._bill]
        if out is not None:
            button, self._saved = widgets.Button(description="Save this design"), widgets.HTML()
            button.on_click(self._save)
            children += [button, self._saved]
        super().__init__(children)
        self._budget.observe(self._moved, "value")
        self._target.observe(self._moved, "value")
        self._show()

    def _moved(self, change: Any) -> None:
        if self._moving:  # the echo of setting the other slider
            return
        by_budget, resource = change["owner"] is self._budget, self.answer.minimise[0]
        self.answer = (
            _for_budget(self.answer, change["new"]) if by_budget else _for_target(self.answer, change["new"])
        )
        self._moving = True
        try:
            if by_budget:
                self._target.value = self.answer.design.reliability
            else:
                self._budget.value = self.answer.design.use[resource]
        finally:
            self._moving = False
        self._show()

    def _show(self) -> None:
        design, resource = self.answer.design, self.answer.minimise[0]
        y = height(self._ax, design.reliability, design.unreliability)
        self._star.set_data([design.use[resource]], np.array([y]))
        self._chart.refresh()
        self._bill.value = as_html(
            summaries.design_report(design, target=self.answer.target, minimise=resource)
        )
        self._blocks.show(design)
        self._diagram.refresh()

    def _save(self, _: Any) -> None:
        self._saved.value = as_html(["Saving..."])
        try:
            self._saved.value = as_html([save(self.answer, self.out or "design")])
        except InputError as error:
            self._saved.value = as_html([f"Not saved: {error}"])


def _typeable(reliability: float) -> str:
    text = probability(reliability)
    return repr(reliability) if " " in text else text


def _within(front: Front, most: float) -> Design:
    """The best of a front's designs that spends no more."""
    return front[
        max(int(np.searchsorted(front.use[front.minimise[0]], most * (1 + TOLERANCE), "right")) - 1, 0)
    ]


def _for_budget(answer: Answer, most: float) -> Answer:
    """Between two of a sample's designs there may be a better one, so a budget there is solved anew."""
    design, resource = _within(answer.front, most), answer.minimise[0]
    between = answer.optimises and not answer.front_is_whole and design.use[resource] != most
    if resource != "cost":  # with another resource, the question has to be put as a target
        if between:
            design = best_design(answer.front.problem.vary(limits={resource: most}), None, answer.algorithm)
        return _for_target(answer, design.reliability)
    if between:
        with suppress(InfeasibleError):  # a search without a proof may miss what the front holds
            design = min(answer.asking(budget=most).design, design, key=lambda d: d.unreliability)
    return answer.asking(budget=most, design=design)


def _for_target(answer: Answer, target: float) -> Answer:
    design, target = first_to_reach(answer.front, target) or answer.front[-1], min(target, NEARLY_ONE)
    if answer.optimises and not answer.front_is_whole and design.reliability != target:
        with suppress(InfeasibleError):
            design = min(answer.asking(target=target).design, design, key=lambda d: d.use[answer.minimise[0]])
    return answer.asking(target=target, design=design)


def choose_design(front: Front | Answer, out: str | PathLike[str] | None = None) -> Chooser:
    """Drag or type a budget or a target, and see the best design for it: its place, diagram and bill.

    Parameters
    ----------
    front : Front or Answer
        It opens on a front's knee, or on the design of an answer from `answers.ask`. A value between two of
        the front's designs is solved anew.
    out : str or path, optional
        Adds a button that saves the design on show, as `answers.save` does.

    Returns
    -------
    Widget
        Its `answer.design` is the design on show.

    Examples
    --------
    >>> choose_design(solve("bridge"), out="design")
    """
    if isinstance(front, Answer):
        answer = front
    elif not len(front):
        raise InputError("this front has no design to choose")
    else:
        answer = Answer.about(front)
    if len(answer.front.minimise) > 1:
        single = replace(answer, minimise=answer.minimise[:1], points=None)  # a slider follows one resource
        answer = single.asking(target=answer.target, design=answer.design) if answer.has_question else single
    if not answer.has_question:
        answer = _for_budget(answer, knee(answer.front).use[answer.minimise[0]])
    return Chooser(answer, out)
