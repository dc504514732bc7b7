"""The axes and the points of a Plotly figure, with the scales and colours of the still ones."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rrap_core._plumbing.arrays import Floats
from rrap_core.model.front import Front, log_axes
from rrap_core.model.problem import Problem
from rrap_core.model.question import has_free_r
from rrap_lab.show.style import GREY, INK, PALE, height_label, resource_label
from rrap_lab.show.tooltips import as_text, tooltips

HEIGHT = 480  # pixels
MARGIN = 0.05  # around the designs, as a share of their span
MOST_SVG_POINTS = 5000  # past this only WebGL keeps up, and a page can hold few figures of that kind
MOST_TOOLTIPS_ON_TRUE_FRONT = 200  # each takes room in a saved notebook
CLOSE_GAP = 0.01  # a front that is proved this near counts as the true one
_DOT = 0  # Plotly's numbers for its markers
_CROSS = 4


class Chart:
    """Axes with the scales that suit a front, given as the table of `Front.to_frame`.

    `count` is the number of points to be drawn, if they are not that front's.
    """

    def __init__(
        self, problem: Problem, front: pd.DataFrame, minimise: tuple[str, ...] = ("cost",), count: int = 0
    ) -> None:
        self.problem = problem
        self.minimise = minimise
        self._framed = front
        self._kind = go.Scattergl if (count or len(front)) > MOST_SVG_POINTS else go.Scatter
        self._log_x, self._log_y = log_axes(front[minimise[0]].to_numpy(), front["unreliability"].to_numpy())

    def make_room_for(self, designs: pd.DataFrame) -> None:
        """Let the figure open on these designs too."""
        self._framed = pd.concat([self._framed, designs])

    def places(self, designs: pd.DataFrame) -> tuple[Floats, Floats]:
        """Where designs lie, across and up."""
        height = "unreliability" if self._log_y else "reliability"
        return designs[self.minimise[0]].to_numpy(), designs[height].to_numpy()

    def points(self, designs: pd.DataFrame, name: str, colour: str, size: float = 7) -> Any:
        """A trace in which each point tells its design. Those that break a limit are crosses."""
        marker: dict[str, Any] = {"color": colour, "size": size, "symbol": _DOT}
        if "feasible" in designs and not designs["feasible"].all():
            # The legend shows the first point's marker.
            designs = designs.sort_values("feasible", ascending=False, kind="stable")
            marker["symbol"] = np.where(designs["feasible"], _DOT, _CROSS)
        x, y = self.places(designs)
        return self._kind(
            x=x,
            y=y,
            name=as_text(name),
            mode="markers",
            marker=marker,
            hovertext=tooltips(self.problem, designs, self.minimise),
            hoverinfo="text",
            hoverlabel={"bordercolor": colour},
        )

    def backdrop(self, truth: Front) -> list[Any]:
        """The true front as a line, and some of its designs as points under the same entry of the legend."""
        name = front_name(truth)
        designs = truth.to_frame()
        x, y = self.places(designs)
        line = go.Scatter(x=x, y=y, name=name, mode="lines", hoverinfo="skip", legendgroup=name)
        line.line = {"color": GREY, "width": 1.5, "simplify": False}
        if not has_free_r(self.problem):
            line.line.shape = "hv"  # between two designs there is no better one than the cheaper
        rows = np.unique(np.linspace(0, len(designs) - 1, MOST_TOOLTIPS_ON_TRUE_FRONT).round().astype(int))
        points = self.points(designs.iloc[rows], name, GREY, size=3)
        points.update(legendgroup=name, showlegend=False)
        return [line, points]

    def figure(self, traces: list[Any], title: str) -> go.Figure:
        """The figure. It has a white ground of its own, so that it reads on a dark page too."""
        x, y = self.places(self._framed)
        across = _axis(resource_label(self.problem, self.minimise[0]), x, self._log_x)
        up = _axis(height_label(self.problem.measure, self._log_y), y, self._log_y)
        layout = go.Layout(
            template={},
            title={"text": as_text(title), "font": {"size": 14}, "x": 0.01, "y": 0.98, "yanchor": "top"},
            xaxis=across | {"exponentformat": "none", "separatethousands": True},
            yaxis=up | {"tickformat": "~g"},
            height=HEIGHT,
            margin={"l": 10, "r": 10, "t": 55, "b": 10},
            font={"color": INK},
            paper_bgcolor="white",
            plot_bgcolor="white",
            hovermode="closest",
            hoverlabel={"bgcolor": "white", "font": {"color": INK, "size": 12}, "align": "left"},
            showlegend=len(traces) > 1,
            legend={"orientation": "h", "x": 0, "y": -0.14, "yanchor": "top", "itemsizing": "constant"},
            modebar={"orientation": "v", "remove": ["select2d", "lasso2d", "sendChartToCloud"]},
        )
        return go.Figure(traces, layout)


def front_name(front: Front) -> str:
    """What a solver's front may be called."""
    if front.gap is not None and front.gap < CLOSE_GAP:
        return "true front"
    return "best front found"


def _axis(label: str, values: Floats, logarithmic: bool) -> dict[str, Any]:
    """An axis that opens on these values. Other points may lie far outside."""
    axis: dict[str, Any] = {
        "title": {"text": as_text(label), "standoff": 8},
        "type": "log" if logarithmic else "linear",
        "automargin": True,
        "gridcolor": PALE,
        "linecolor": INK,
        "zeroline": False,
        "nticks": 7,
        "minorloglabels": "complete",
    }
    if logarithmic:
        values = np.log10(values[values > 0])
    if len(values) and values.min() < values.max():
        room = MARGIN * np.ptp(values)
        axis["range"] = [float(values.min() - room), float(values.max() + room)]
    return axis
