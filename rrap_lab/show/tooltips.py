"""What a point of a Plotly figure tells of its design."""

import html

import pandas as pd

from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_lab.show.numbers import counted, figure, probability, spent

MOST_SUBSYSTEMS = 12  # lines of one tooltip
LONGEST_NAME = 24  # letters
LONGEST_PARTS = 48


def as_text(text: str) -> str:
    """A user's text, in the form that Plotly shows as it was typed. It would obey tags and `$...$`."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def _shortened(text: str, length: int) -> str:
    text = " ".join(text.split())
    if len(text) > length:
        return text[: length - 1] + "…"
    return text


def _fillings(subsystem: Subsystem, designs: pd.DataFrame) -> list[str]:
    """One subsystem's line for each design, such as "pump: 3 units, r = 0.85"."""
    name = subsystem.name
    if subsystem.catalogue:
        bought = [as_text(_shortened(parts, LONGEST_PARTS)) for parts in designs[f"parts_{name}"]]
    else:
        pairs = zip(designs[f"n_{name}"].tolist(), designs[f"r_{name}"].tolist(), strict=True)
        bought = [f"{counted(n, 'unit')}, r = {probability(r)}" if n else "none" for n, r in pairs]
    if f"strategy_{name}" in designs:
        bought = [f"{text}, {way}" for text, way in zip(bought, designs[f"strategy_{name}"], strict=True)]
    if f"running_{name}" in designs:
        bought = [f"{text}, {m} running" for text, m in zip(bought, designs[f"running_{name}"], strict=True)]
    label = as_text(_shortened(name, LONGEST_NAME))
    return [f"{label}: {text}" for text in bought]


def _amounts(problem: Problem, resource: str, designs: pd.DataFrame) -> list[str]:
    texts = [spent(resource, amount, problem.currency) for amount in designs[resource].tolist()]
    return [as_text(f"{resource} {text}") for text in texts]


def _chances(problem: Problem, designs: pd.DataFrame) -> list[str]:
    pairs = zip(designs["reliability"].tolist(), designs["unreliability"].tolist(), strict=True)
    letter = problem.measure[0].upper()
    return [f"{problem.measure} {probability(r, q)} (1 − {letter} = {figure(q, 4)})" for r, q in pairs]


def _excess(share: float, feasible: bool) -> str:
    if not feasible:
        return "breaks a limit"
    return f"excess over the front {figure(round(100 * share, 4) + 0.0, 3)}%"


def tooltips(problem: Problem, designs: pd.DataFrame, resources: tuple[str, ...] = ()) -> list[str]:
    """A text for each row of a table such as `Front.to_frame` gives.

    It also tells of any columns `algorithm` and `run`, and `excess` and `feasible`.
    """
    lines = []
    if "run" in designs:
        runs = zip(designs["algorithm"], designs["run"].tolist(), strict=True)
        lines.append([f"<b>{as_text(algorithm)}, run {run}</b>" for algorithm, run in runs])
    for resource in dict.fromkeys(("cost", *resources)):
        lines.append(_amounts(problem, resource, designs))
    lines.append(_chances(problem, designs))
    if "excess" in designs:
        lines.append(list(map(_excess, designs["excess"].tolist(), designs["feasible"].tolist())))
    for subsystem in problem.subsystems[:MOST_SUBSYSTEMS]:
        lines.append(_fillings(subsystem, designs))
    left_out = len(problem.subsystems) - MOST_SUBSYSTEMS
    if left_out > 0:
        lines.append([f"and {counted(left_out, 'more subsystem')}"] * len(designs))
    return ["<br>".join(design) for design in zip(*lines, strict=True)]
