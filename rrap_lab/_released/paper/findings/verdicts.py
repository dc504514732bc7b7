"""The evidence in paragraphs, which the `scope` beside each verdict has replaced, and the sweep's note."""

from collections.abc import Collection

import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import CLAIMS, FAILS, HOLDS, LEAST_RUNS, UNDECIDED
from rrap_lab.paper.findings import verdicts as today
from rrap_lab.paper.findings.verdicts import _stands, _too_few
from rrap_lab.paper.findings.wording import on, paragraph, paragraphs, quoted, some_of, when
from rrap_lab.paper.readings import READINGS

__all__ = ["in_words", "of_sweep", "signature"]

BEST, UPDATE, PBEST, NSGA2, MOPSO, BUNCHES, GD, ADDS, INFERRED, TABLE_2, SP = (claim.text for claim in CLAIMS)

# What to say where a claim holds, where it does not, and where the runs cannot tell. {} is the place.
_WORDS = {
    UPDATE: (
        "Updating all variables beats updating one{}, and matters more than the other two factors.",
        "Either the one-variable update wins or another factor matters more{}.",
        "We cannot tell whether the all-variable update matters most{}.",
    ),
    BEST: (
        "MOSSO-001 beats every other version{}.",
        "Another version beats MOSSO-001{}.",
        "MOSSO-001 is neither beaten by another version nor clearly ahead of them all{}.",
    ),
    PBEST: (
        "Dropping pBest helps{}.",
        "Dropping pBest does harm{}.",
        "Dropping pBest has no clear effect{}.",
    ),
    MOPSO: ("MOSSO-001 beats it{}.", "It beats MOSSO-001{}.", "We cannot tell it from MOSSO-001{}."),
    ADDS: ("MOPSO adds nothing to the pooled front{}.", "MOPSO has a share of the pooled front{}.", ""),
    INFERRED: (
        "With the inferred volumes, it finds nothing feasible on benchmark 4, just as the paper reports.",
        "With the inferred volumes, it does find feasible designs on benchmark 4.",
        "",
    ),
    TABLE_2: (
        "With Table 2's volumes, it finds nothing feasible on benchmark 4.",
        "With Table 2's volumes, it does find feasible designs on benchmark 4.",
        "",
    ),
    NSGA2: ("MOSSO-001 beats it{}.", "It beats MOSSO-001{}.", "We cannot tell it from MOSSO-001{}."),
    BUNCHES: (
        "NSGA-II bunches at the reliable end{}.",
        "NSGA-II does not bunch at the reliable end{}.",
        "We cannot tell whether NSGA-II bunches{}.",
    ),
    GD: (
        "Its GD is the best{}.",
        "Another algorithm has a better GD{}.",
        "We cannot tell whose GD is the best{}.",
    ),
    SP: (
        "A larger SP is a good guide to which run covers more of the front{}.",
        "A larger SP is a poor guide to which run covers more of the front{}.",
        "We cannot tell how good a guide SP is to coverage{}.",
    ),
}
_TOPICS = {  # a paragraph each, which opens with the verdict on its first claim
    "The central claim": (UPDATE,),
    "The claim that MOSSO-001 is the best version": (BEST, PBEST),
    "MOSSO's lead over MOPSO": (MOPSO, ADDS, INFERRED, TABLE_2),
    "MOSSO's lead over NSGA-II": (NSGA2, BUNCHES, GD),
    "The claim that SP measures diversity": (SP,),
}


def _claim_in_words(claim: str, rows: pd.DataFrame, problems: Collection[str]) -> str:
    cases: list[str] = []
    for side, words in zip((HOLDS, FAILS, UNDECIDED), _WORDS[claim], strict=True):
        if len(where := rows["problem"][rows["verdict"] == side]):
            place = on(where, problems if len(rows) == len(problems) else None)
            if side == UNDECIDED and cases and len(where) > 1:
                place = "on the others"
            elif side == UNDECIDED or " not " in words:  # the negative sentences
                place = place.replace("every problem", "any problem").replace(
                    "both problems", "either problem"
                )
            cases.append(words.format(when(len(problems) > 1, f" {place}")))
    return paragraph(*cases)


def in_words(found: pd.DataFrame, verdicts: pd.Series, results: Results) -> str:
    """The evidence, topic by topic."""
    if results.runs < LEAST_RUNS:
        return f"{_too_few(results)}, so it can say nothing for or against any claim."
    texts = []
    for topic, claims in _TOPICS.items():
        cases = [_claim_in_words(claim, found[found["claim"] == claim], results.problems) for claim in claims]
        texts.append(when(any(cases), f"{topic} {_stands(verdicts[claims[0]])}.", *cases))
    return paragraphs(*texts)


def of_sweep(readings: Collection[str], runs: int, results: Results) -> str:
    """How many runs the sweep has, and which readings it skips."""
    idle = [reading for reading in READINGS if reading not in readings]
    return paragraph(
        when(
            runs < results.runs,
            f"To stay quick, the sweep uses {some_of(runs, results.runs, 'run')},",
            "so expect more to be undecided.",
        ),
        "No reading concerns the algorithms of this study, so only the measure can change."
        if len(idle) == len(READINGS)
        else when(idle, f"The sweep skips {quoted(idle)}, which would change no algorithm of this study."),
    )


def signature(signs: pd.DataFrame, rows: pd.DataFrame) -> str:
    """Whether any reading of NSGA-II shows all the signs of the paper's."""
    return today.signature(signs)
