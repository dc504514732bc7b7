"""What notebook 5 said when it took only the paper's eight versions."""

import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import agreeing, counted, joined, number, paragraph, some_of, when

__all__ = ["above_noise", "in_printed", "versions"]


def versions(results: Results) -> str:
    """Whether the study has the eight versions, and what becomes of its other algorithms."""
    absent, own = [n for n in MOSSO_NAMES if n not in results.algorithms], own_algorithms(results.algorithms)
    if absent:
        lack = f"lacks {joined(absent)}" if len(absent) < 4 else f"has {number(8 - len(absent))}"
        return paragraph(
            f"A factorial analysis needs all eight versions of MOSSO, and this study {lack}.",
            "So it has no gaps or effects, and the rest of this page can only explain the method.",
        )
    return when(
        own,
        f"{joined(own)} {agreeing(own, 'has', 'have')} no place among the eight versions, and so none in the",
        f"tables below. {agreeing(own, 'Its', 'Their')} designs do count in the pool.",
    )


def in_printed(printed: pd.DataFrame | None) -> str:
    """The same for the paper's effects, with our standard errors."""
    if printed is None:
        return "This study is not such a repeat: that takes the paper's algorithms, scale and problems."
    return f"In the printed Table 5, {_passing(printed)}"


def _passing(effects: pd.DataFrame) -> str:
    real = effects[effects["real"]]
    counts = real.groupby("term", sort=False).size().sort_values(ascending=False, kind="stable")
    whose = [
        f"{number(count)} for {'the interaction' if '×' in term else 'factor'} {term}"
        for term, count in counts.items()
    ]
    verb = "pass" if len(real) > 1 else "passes"
    return f"{some_of(len(real), len(effects), 'effect')} {verb} the test{when(whose, ':', joined(whose))}."


def above_noise(effects: pd.DataFrame, results: Results) -> str:
    """How many effects pass the test, and whose they are."""
    if results.runs == 1:
        return (
            "One run, resampled, is always itself. So this study has no error bars, and no effect can pass."
        )
    return paragraph(
        f"Over all measures, {_passing(effects)}",
        when(
            results.runs < 10,
            f"With only {counted(results.runs, 'run')} to draw from, the bootstrap understates the noise,",
            "so an effect can pass too easily.",
        ),
    )
