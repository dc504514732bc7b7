"""An answer as a page, a workbook or a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_lab.design import sections, summaries
from rrap_lab.design.answer import Answer
from rrap_lab.show.export import design_frame, table_bytes
from rrap_lab.show.numbers import downtime, money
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
    sheets = {"designs": design_frame(answer.design) if answer.has_question else answer.front.to_frame()}
    if suffix == ".xlsx":
        sheets |= {title: _worded(answer, frame) for title, frame in _tables(answer).items()}
        sheets["question"] = _question(answer)
    try:
        return table_bytes(sheets, suffix)
    except OSError as error:  # openpyxl drafts each sheet in a temporary file
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _tables(answer: Answer) -> dict[str, pd.DataFrame]:
    if not answer.has_question:
        return {"nines": _compared("target", answer.nines)}
    same, new, obstacle = answer.doubled_rates
    again = f"rates doubled, solved again{' without the limits' if obstacle else ''}"
    cases = {"this design": answer.design, "rates doubled": same, again: new}
    tables = {"bill of materials": answer.bill.reset_index(), "slack": answer.slack.reset_index()}
    if not answer.confidence:
        tables["relaxations"] = answer.relaxations.reset_index()
    tables["what if"] = _compared("case", {case: design for case, design in cases.items() if design})
    return tables


def _compared(heading: str, designs: Mapping[Any, Design]) -> pd.DataFrame:
    rows = [{heading: label} | design_frame(d).to_dict("records")[0] for label, d in designs.items()]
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
    question, *verdict = sections.verdict(answer)
    topics: dict[str, Report] = {
        "problem": [summaries.problem_summary(answer.problem)],
        "question": [question],
    }
    if answer.has_question:
        topics["answer"] = [*verdict, *sections.findings(answer)]
        cost = summaries.with_currency(answer.problem, money(answer.design.cost))
        topics["bill"] = [f"The total is {cost}.", *sections.free_spares(answer), *sections.bill(answer)]
        topics["rates doubled"] = sections.doubled_rates(answer)[1:]
    topics |= {"proved": sections.proof(answer), "assumed": sections.assumptions(answer)}
    if answer.problem.measure == "availability":
        topics["designs"] = ["In that sheet, the columns reliability and unreliability hold availability."]
    rows = [(topic, line) for topic, lines in topics.items() for line in lines if isinstance(line, str)]
    return pd.DataFrame(rows, columns=["topic", "statement"])
