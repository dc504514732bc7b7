"""Fronts, experiments and searches as Plotly figures, which need no kernel and no network."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rrap_core.model.columns import frame_of
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.front import Front
from rrap_lab.show.chart import HEIGHT, Chart
from rrap_lab.show.fronts import bands
from rrap_lab.show.numbers import counted
from rrap_lab.show.style import RED, colour
from rrap_lab.show.tooltips import as_text

MOST_FRAMES = 60  # of an animation
FRAME_MILLISECONDS = 300
SLIDER_HEIGHT = 90  # pixels


def explore_front(front: Front) -> go.Figure:
    """One front, or the search that led to it if that has a history."""
    designs = front.to_frame()
    chart = Chart(front.problem, designs, front.minimise)
    if front.history:
        generations = spaced(sorted(front.history), MOST_FRAMES)
        history = {generation: front.history[generation].to_frame() for generation in generations}
        chart.make_room_for(pd.concat(history.values()))
        notes = {generation: counted(len(found), "design") for generation, found in history.items()}
        return play(chart, front.algorithm, history, notes)
    return chart.figure(_in_bands(chart, front, designs), front.problem.name)


def explore_choice(front: Front, design: Design) -> go.Figure:
    """A front with a star on one design, which need not be one of its own."""
    designs = front.to_frame()
    chart = Chart(front.problem, designs, front.minimise)
    chart.make_room_for(frame_of(Designs.of([design])))
    traces = [*_in_bands(chart, front, designs), star_on(chart, design)]
    return chart.figure(traces, front.problem.name)


def _in_bands(chart: Chart, front: Front, designs: pd.DataFrame) -> list[Any]:
    return [chart.points(designs.iloc[rows], name, shade) for rows, shade, name in bands(front)]


def star_on(chart: Chart, design: Design) -> Any:
    star = chart.points(frame_of(Designs.of([design])), "chosen design", RED, size=16)
    star.marker.symbol = "star"
    return star


def explore_runs(members: pd.DataFrame, algorithms: Sequence[str], truth: Front, title: str) -> go.Figure:
    """A trace for each algorithm, over the true front. `members` is `Results.members`, with `excess`."""
    chart = Chart(truth.problem, truth.to_frame(), count=len(members))
    chart.make_room_for(members[members["feasible"]])
    traces = chart.backdrop(truth)
    for name in algorithms:
        designs = members[members["algorithm"] == name]
        traces.append(chart.points(designs, name, colour(name), size=5))
    return chart.figure(traces, title)


def spaced(generations: Sequence[int], most: int) -> list[int]:
    """At most so many of them, with the first and the last. Most are early ones, when a search moves most."""
    if len(generations) <= most:
        return list(generations)
    places = np.geomspace(1, len(generations) - 1, most - 1).round().astype(int)
    return [generations[place] for place in np.unique([0, *places])]


def play(
    chart: Chart,
    algorithm: str,
    history: Mapping[int, pd.DataFrame],
    notes: Mapping[int, str],
    backdrop: Sequence[Any] = (),
) -> go.Figure:
    """An animation of the designs at each generation, with a line of notes. It opens on the last."""
    frames = []
    for generation, designs in history.items():
        lines = f"{chart.problem.name}: {algorithm}, generation {generation}\n{notes[generation]}"
        frame = go.Frame(
            name=str(generation),
            data=[chart.points(designs, algorithm, colour(algorithm))],
            traces=[len(backdrop)],
            layout={"title": {"text": as_text(lines).replace("\n", "<br>")}},
        )
        frames.append(frame)
    figure = chart.figure([*backdrop, *frames[-1].data], "")
    figure.frames = frames
    figure.update_layout(
        title_text=frames[-1].layout.title.text,
        title_font_size=12,
        title_y=0.96,
        height=HEIGHT + SLIDER_HEIGHT,
        margin_t=100,
        legend={"y": 1, "yanchor": "bottom"},
        sliders=[_slider(frames)],
        updatemenus=[_buttons()],
    )
    return figure


def _going_to(frames: list[str | None] | None, milliseconds: int = 0) -> list[Any]:
    """The arguments of Plotly's `animate`. None is all the frames, and [None] stops. Points never glide."""
    timing = {"duration": milliseconds, "redraw": True}
    return [frames, {"mode": "immediate", "frame": timing, "transition": {"duration": 0}}]


def _slider(frames: list[go.Frame]) -> dict[str, Any]:
    steps = [{"label": frame.name, "method": "animate", "args": _going_to([frame.name])} for frame in frames]
    return {
        "steps": steps,
        "active": len(steps) - 1,
        "currentvalue": {"prefix": "generation ", "xanchor": "right", "offset": 20},
        "pad": {"t": 55},
    }


def _buttons() -> dict[str, Any]:
    return {
        "type": "buttons",
        "buttons": [
            {"label": "Play", "method": "animate", "args": _going_to(None, FRAME_MILLISECONDS)},
            {"label": "Pause", "method": "animate", "args": _going_to([None])},
        ],
        "direction": "left",
        "showactive": False,
        "x": 0,
        "xanchor": "left",
        "y": 0,
        "yanchor": "top",
        "pad": {"t": 52},
    }
