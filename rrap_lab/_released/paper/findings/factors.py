"""The opening of notebook 5, when it took only the paper's eight versions."""

from rrap_lab.experiment.results import Results
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import agreeing, joined, number, paragraph, when

__all__ = ["versions"]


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
