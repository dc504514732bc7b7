"""How problems, fronts and designs show in a notebook."""

from rrap_core.model.design import Design
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_lab.design.description import problem_report, problem_summary
from rrap_lab.design.summaries import design_report, front_report
from rrap_lab.show.rendering import as_html


def problem_html(problem: Problem) -> str:
    return as_html(problem_report(problem))


def front_html(front: Front) -> str:
    return as_html([problem_summary(front.problem), *front_report(front)])


def design_html(design: Design) -> str:
    return as_html(design_report(design))
