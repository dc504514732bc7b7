"""The explorer that picks a design from a front: by a click, a budget or a target."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import ipywidgets as widgets
import plotly.graph_objects as go

from rrap_core._plumbing.checks import amount, chance
from rrap_core._plumbing.messages import notebook_shell
from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.laws import TOLERANCE
from rrap_core.solving import Named, solve
from rrap_lab.design import sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.decision import knee
from rrap_lab.design.typed import typed_money
from rrap_lab.notebook.answers import save
from rrap_lab.notebook.explore.screen import Explorer, Screen, TypedSlider, alert, read_number
from rrap_lab.notebook.explore.stops import budget_stops, for_budget, for_target, target_stops
from rrap_lab.show.blocks import Blocks
from rrap_lab.show.chart import MARGIN, Chart
from rrap_lab.show.interactive import explore_choice, star_on
from rrap_lab.show.numbers import probability, total
from rrap_lab.show.rendering import as_html

PLOT_WIDTH = 400  # pixels. Inside a box, Plotly's widget does not measure its room
# A wide table scrolls, and does not stretch the sentences with it.
_BILL = '<div style="contain: inline-size; overflow: auto; max-height: 600px; line-height: 1.4">{}</div>'


def _is_batch_run() -> bool:
    """Whether papermill or the like runs the notebook: such a client takes no input from a person."""
    shell = notebook_shell()
    return bool(shell) and not shell.kernel.get_parent().get("content", {}).get("allow_stdin", True)


class _ClickableFront(widgets.VBox):
    """A front whose points call `pick` with their design, and a star on the chosen one."""

    def __init__(self, front: Front, chosen: Design, pick: Callable[[Design], None]) -> None:
        super().__init__(layout={"flex": f"0 1 {PLOT_WIDTH}px", "min_width": "0", "overflow": "auto"})
        self._front = front
        self._chosen = chosen
        self._pick = pick
        self._chart = Chart(front.problem, front.to_frame(), front.minimise)
        self.figure = explore_choice(front, chosen)
        self.figure.update_layout(title_text="Click a design to pick it", width=PLOT_WIDTH)
        if _is_batch_run():  # it would store the widget in the notebook, with 5 MB of Plotly's script
            return
        self.figure = go.FigureWidget(self.figure)
        self.figure._repr_mimebundle_()  # only this sends its data, and nothing calls it inside a box
        for trace in self.figure.data:
            trace.on_click(self._clicked)
        self.children = [self.figure]

    def _clicked(self, trace: Any, points: Any, _: Any) -> None:
        for row in points.point_inds:
            is_star = trace is self.figure.data[-1]
            self._pick(self._chosen if is_star else self._front[row])

    def mark(self, design: Design) -> None:
        if design == self._chosen:
            return
        self._chosen = design
        star = star_on(self._chart, design)
        self.figure.data[-1].update(x=list(star.x), y=list(star.y), hovertext=star.hovertext)
        if star.x[0] > self._front.use[self._front.minimise[0]][-1] * (1 + MARGIN):  # past the front's end
            self.figure.update_layout(xaxis_autorange=True, yaxis_autorange=True)


class Chooser(Explorer):
    """The sliders, the front, the bill and the diagram. `answer` is always the one on show."""

    def __init__(self, answer: Answer, out: str | PathLike[str] | None) -> None:
        self.answer = answer
        self.out = out
        self._confidence = answer.confidence
        self._moving = False
        self._last_saved: Answer | None = None
        self._make_sliders()
        self._refusal = widgets.HTML()
        self.front = _ClickableFront(answer.front, answer.design, self._picked)
        self._bill = widgets.HTML(layout={"flex": "1 1 420px", "min_width": "0", "margin": "0 0 0 10px"})
        self._bill.add_class("jp-RenderedHTMLCommon")  # JupyterLab's look for tables
        self._blocks = Blocks(answer.problem, units=True)
        self._diagram = Screen(self._blocks.figure, [text for text, _ in self._blocks.captions])
        beside = widgets.HBox([self.front, self._bill], layout={"flex_flow": "row wrap"})
        children = [self.budget, self.target, self._refusal, beside, self._diagram.image]
        self._saved = widgets.HTML()
        if out is not None:
            self.button = widgets.Button(description="Save this design")
            self.button.on_click(self._save)
            children += [self.button, self._saved]
        super().__init__(children)
        self._show(answer)

    def _make_sliders(self) -> None:
        front = self.answer.front
        resource = self.answer.minimise[0]
        budget, target = self._positions()
        label = resource
        read: Callable[[str], float] = read_number
        if resource == "cost":
            label = "budget"
            read = partial(typed_money, currency=front.problem.currency)
        slider = partial(TypedSlider, between=True, bounded=False)
        self.budget = slider(label, budget_stops(front), budget, partial(total, resource), read=read)
        self.target = slider("target", target_stops(front), target, _typeable)
        self.budget.observe(self._moved, "value")
        self.target.observe(self._moved, "value")

    def _positions(self) -> tuple[float, float]:
        """For each slider, what was asked, or else what the design on show has."""
        answer = self.answer
        budget = answer.design.use[answer.minimise[0]] if answer.budget is None else answer.budget
        return budget, answer.target or answer.design.reliability

    def _picked(self, design: Design) -> None:
        self._show(for_budget(self.answer, design.use[self.answer.minimise[0]]))

    def _moved(self, change: Any) -> None:
        if self._moving:  # the echo of setting a slider here
            return
        try:
            if change["owner"] is self.budget:
                answer = for_budget(self.answer, amount("budget", change["new"], zero=True))
            else:
                answer = for_target(self.answer, chance("target", change["new"]), self._confidence)
        except InputError as error:
            self._refusal.value = alert(f"No design: {error}. The last answer is still on show.")
            self._place_sliders()
        else:
            self._show(answer)

    def _place_sliders(self) -> None:
        budget, target = self._positions()
        self._moving = True
        try:
            self.budget.place(budget)
            self.target.place(target)
        finally:
            self._moving = False

    def _show(self, answer: Answer) -> None:
        self.answer = answer
        self._refusal.value = ""
        self._saved.value = ""
        self._place_sliders()
        self.front.mark(answer.design)
        self._bill.value = _BILL.format(as_html(sections.design_in_brief(answer)))
        self._blocks.show(answer.design)
        self._diagram.refresh()

    def _save(self, _: Any) -> None:
        """Leaving a box for the button enters what was typed, so that may have been refused just now."""
        if self._refusal.value or self.budget.note.value or self.target.note.value:
            self._saved.value = alert("Not saved: what you asked last has no design. Pick one first.")
            return
        if self.answer is self._last_saved:  # the second half of a double click
            return
        self._saved.value = as_html(["Saving..."])
        try:
            self._saved.value = as_html([save(self.answer, self.out or "design")])
            self._last_saved = self.answer
        except InputError as error:
            self._saved.value = alert(f"Not saved: {error}")


def _typeable(reliability: float) -> str:
    text = probability(reliability)
    return repr(reliability) if " " in text else text


def choose_design(front: Front | Answer | Named, out: str | PathLike[str] | None = None) -> Chooser:
    """Click a design on the front, or drag or type a budget or a target, and see its bill and diagram.

    Parameters
    ----------
    front : Front, Answer, Problem, name or path
        It opens on a front's knee, or on the design of an answer from `answers.ask`. A value between two of
        the front's designs is solved anew, and one that no design meets is refused.
    out : str or path, optional
        Adds a button that saves the design on show, as `answers.save` does. An earlier pick is kept.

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
        budget = next(stop for stop in budget_stops(answer.front) if stop >= bend * (1 - TOLERANCE))
        answer = for_budget(answer, budget)
    return Chooser(answer, out)
