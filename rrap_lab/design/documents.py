"""An answer as a page, a workbook or a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.columns import frame_of
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_lab.design import sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.assumptions import assumptions
from rrap_lab.design.description import problem_summary
from rrap_lab.show.export import table_bytes
from rrap_lab.show.numbers import downtime, money, with_currency
from rrap_lab.show.rendering import Report

FORMATS = (".csv", ".xlsx", ".html", ".htm")
_REPAIRED = {
    "reliability": "availability",
    "unreliability": "unavailability",
    "failure_share": "downtime_share",
    "failures_avoided": "downtime_avoided",
}


def document(answer: Answer, path: Path) -> bytes:
    """The content of a file whose name ends in one of the FORMATS."""
    suffix = path.suffix.lower()
    if suffix.startswith(".htm"):
        from rrap_lab.design.page import answer_page

        return answer_page(answer).encode("utf-8", "replace")
    sheets = {"designs": _designs(answer)}
    if suffix == ".xlsx":
        sheets |= {title: _worded(answer, frame) for title, frame in _tables(answer).items()}
        sheets["question"] = _question(answer)
    try:
        return table_bytes(sheets, suffix)
    except OSError as error:  # openpyxl drafts each sheet in a temporary file
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _designs(answer: Answer) -> pd.DataFrame:
    if answer.has_question:
        return _design_row(answer.design)
    return _with_gaps(answer.front.to_frame(), [design.gap for design in answer.front])


def _design_row(design: Design) -> pd.DataFrame:
    return _with_gaps(frame_of(Designs.of([design])), [design.gap])


def _with_gaps(frame: pd.DataFrame, gaps: list[float | None]) -> pd.DataFrame:
    """A gap is blank where nothing is proved."""
    frame.insert(len(frame.columns), "gap", np.array(gaps, float), allow_duplicates=True)
    return frame


def _tables(answer: Answer) -> dict[str, pd.DataFrame]:
    if not answer.has_question:
        return {"nines": _compared("target", answer.by_nines)}
    tables = {"bill of materials": answer.bill.reset_index(), "slack": answer.slack.reset_index()}
    if not answer.confidence:
        tables["relaxations"] = answer.relaxations.reset_index()
    same, new, obstacle = answer.doubled_rates
    again = "rates doubled, solved again without the limits" if obstacle else "rates doubled, solved again"
    cases = {"this design": answer.design, "rates doubled": same, again: new}
    tables["what if"] = _compared("case", {case: design for case, design in cases.items() if design})
    return tables


def _compared(heading: str, designs: Mapping[Any, Design]) -> pd.DataFrame:
    rows = [{heading: label} | _design_row(design).to_dict("records")[0] for label, design in designs.items()]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=[heading])


def _worded(answer: Answer, frame: pd.DataFrame) -> pd.DataFrame:
    """With repair, a table for people says availability."""
    if answer.problem.measure != "availability":
        return frame
    if "unreliability" in frame:
        frame = frame.assign(**{"downtime a year": frame["unreliability"].map(downtime)})
    return frame.replace({"limit": _REPAIRED}).rename(columns=_REPAIRED)


def _question(answer: Answer) -> pd.DataFrame:
    """What was asked, found, proved and assumed, in words."""
    problem = answer.problem
    question, *verdict = sections.verdict(answer)
    topics: dict[str, Report] = {"problem": [problem_summary(problem)], "question": [question]}
    if answer.has_question:
        cost = with_currency(money(answer.design.cost), problem.currency)
        topics["answer"] = [*verdict, *sections.cautions(answer)]
        topics["bill"] = [f"The total is {cost}.", *sections.bill(answer)]
        topics["rates doubled"] = [*sections.notes_on_doubled_rates(answer)]
    else:
        topics["answer"] = [sections.front_size(answer), *sections.notes_on_nines(answer)]
    topics["proved"] = [*sections.proof(answer)]
    topics["assumed"] = [*assumptions(problem)]
    if problem.measure == "availability":
        topics["designs"] = ["In that sheet, the columns reliability and unreliability hold availability."]
    rows = [(topic, line) for topic, lines in topics.items() for line in lines if isinstance(line, str)]
    return pd.DataFrame(rows, columns=["topic", "statement"])
