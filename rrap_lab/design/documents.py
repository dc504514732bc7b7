"""An answer as a page, a workbook or a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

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


def document(answer: Answer, suffix: str) -> bytes:
    """The content of a file whose name ends in one of the FORMATS."""
    if suffix.lower().startswith(".htm"):
        from rrap_lab.design.page import answer_page

        return answer_page(answer).encode("utf-8", "replace")
    sheets = {"designs": design_frame(answer.design) if answer.has_question else answer.front.to_frame()}
    if suffix.lower() == ".xlsx":
        sheets |= {title: _worded(answer, frame) for title, frame in _tables(answer).items()}
        sheets["question"] = _question(answer)
    return table_bytes(sheets, suffix)


def _tables(answer: Answer) -> dict[str, pd.DataFrame]:
    if not answer.has_question:
        return {"nines": _compared("target", answer.nines)}
    same, new, obstacle = answer.doubled_rates
    again = f"rates doubled, solved again{' without the limits' if obstacle else ''}"
    cases = {"this design": answer.design, "rates doubled": same, again: new}
    return {
        "bill of materials": answer.bill.reset_index(),
        "slack": answer.slack.reset_index(),
        "relaxations": answer.relaxations.reset_index(),
        "what if": _compared("case", {k: v for k, v in cases.items() if v}),
    }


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
    topics: dict[str, Report] = {
        "problem": [summaries.problem_summary(answer.problem)],
        "question": sections.question(answer),
    }
    if answer.has_question:
        topics["answer"] = sections.result(answer)
        topics["bill"] = [f"The total is {money(answer.design.cost)}.", *sections.bill(answer)]
        topics["rates doubled"] = sections.doubled_rates(answer)[1:]
    topics |= {"proved": sections.proof(answer), "assumed": sections.assumptions(answer)}
    if answer.problem.measure == "availability":
        topics["designs"] = ["In that sheet, the columns reliability and unreliability hold availability."]
    rows = [(topic, line) for topic, lines in topics.items() for line in lines if isinstance(line, str)]
    return pd.DataFrame(rows, columns=["topic", "statement"])
