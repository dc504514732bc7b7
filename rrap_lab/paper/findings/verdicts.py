"""The verdicts on the paper's claims, and what they come to, for notebook 7."""

from collections.abc import Collection

import pandas as pd

from rrap_lab.experiment.paper_study import departures
from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import CLAIMS, FAILS, HOLDS, LEAST_RUNS, UNDECIDED, UNTESTED, stand_ins
from rrap_lab.paper.factorial import MOSSO_NAMES
from rrap_lab.paper.findings.scope import own_algorithms
from rrap_lab.paper.findings.wording import (
    agreeing,
    clauses,
    counted,
    joined,
    number,
    on,
    paragraph,
    paragraphs,
    quoted,
    some_of,
    span,
    when,
)
from rrap_lab.paper.printed_tables import beside_table5, comparable, is_close, rows_of_benchmarks
from rrap_lab.paper.readings import BY_EXCESS, DEFAULT, PRINTED, READINGS, SIGNS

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
_MAIN = {  # the claims that carry the paper's conclusion
    UPDATE: "that the all-variable update matters most",
    MOPSO: "that MOSSO beats MOPSO",
    BEST: "that MOSSO-001 is the best version",
    NSGA2: "that MOSSO beats NSGA-II",
}


def _counts(verdicts: pd.Series) -> str:
    forms = {
        HOLDS: ("holds", "hold"),
        FAILS: ("does not hold", "do not hold"),
        UNDECIDED: ("is undecided", "are undecided"),
        UNTESTED: ("is not tested", "are not tested"),
    }
    counts = {side: int((verdicts == side).sum()) for side in forms}
    cases = [f"{number(count)} {forms[side][count > 1]}" for side, count in counts.items() if count]
    return f"Of the {counted(len(verdicts), 'claim')}, {joined(cases)}."


def _stands(verdict: str) -> str:
    return verdict if verdict in (HOLDS, FAILS) else f"is {verdict}"


def _too_few(results: Results) -> str:
    return f"A verdict takes at least {counted(LEAST_RUNS, 'run')}, and this study has {number(results.runs)}"


def tally(verdicts: pd.Series, results: Results) -> str:
    """How many claims have each verdict, and what the verdicts are about."""
    standing = {name: plain for name, plain in stand_ins(results.algorithms).items() if name != plain}
    own = [name for name in own_algorithms(results.algorithms) if name not in standing]
    return paragraph(
        _counts(verdicts),
        when(
            UNTESTED in set(verdicts),
            "A claim is not tested if the study lacks an algorithm or a problem that it needs.",
        ),
        when(departures(results), "This is not the paper's study, so these are not verdicts on the paper."),
        *(f"{name} stands in for {plain}." for name, plain in standing.items()),
        when(
            own,
            f"The paper makes no claim about {joined(own, 'or')}, whose runs count here only in the pool.",
            f"Notebook 6 scores {agreeing(own, 'it', 'them')}.",
        ),
    )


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


def _other_verdicts(row: pd.Series, verdict: str) -> dict[str, list[str]]:
    """The firm verdicts in a claim's row that differ from this one, each with the columns that give it."""
    return {
        side: list(row.index[row == side]) for side in (HOLDS, FAILS) if side != verdict and side in set(row)
    }


def _circumstances(columns: list[str]) -> str:
    if DEFAULT in columns:
        return "with the sweep's fewer runs, even under our own reading"
    readings = [column for column in columns if column != BY_EXCESS]
    cases = when(BY_EXCESS in columns, "when judged by excess"), when(readings, f"under {quoted(readings)}")
    return joined(filter(None, cases))


def robustness(swept: pd.DataFrame, verdicts: pd.Series, results: Results) -> str:
    """Which verdicts the sweep leaves standing, and which it turns."""
    if results.runs < LEAST_RUNS:
        return f"{_too_few(results)}, so no reading can change one."
    others = {claim: _other_verdicts(swept.loc[claim], verdict) for claim, verdict in verdicts.items()}
    held, failed = ([c for c in others if verdicts[c] == side and not others[c]] for side in (HOLDS, FAILS))
    weaker = [claim for claim in held if list(swept.loc[claim, [DEFAULT, BY_EXCESS]]) == [HOLDS, UNDECIDED]]
    steady = paragraph(
        when(held, f"No column overturns {quoted(held, 'or')}."),
        when(
            weaker, f"Judged by excess, though, {quoted(weaker)} {agreeing(weaker, 'is', 'are')} undecided."
        ),
        when(failed, f"No column rescues {quoted(failed, 'or')}."),
    )
    turned = [
        paragraph(
            f"“{claim}” {_stands(verdicts[claim])} in the study itself.",
            *(f"It {side} {_circumstances(columns)}." for side, columns in sides.items()),
        )
        for claim, sides in others.items()
        if sides
    ]
    return paragraphs(steady, *turned) or "Every claim that this study tests is undecided, in every column."


def _nearest_gd(rows: pd.DataFrame) -> str:
    gd = rows.pivot(index="problem", columns="reading", values="gd_table5")
    ratios = gd.drop(columns=PRINTED).div(gd[PRINTED], axis="index")
    nearest = (ratios - 1).abs().median().idxmin()
    sizes = span(ratios[nearest].dropna(), ".2f")
    return f"GD comes nearest under “{nearest}”, at {sizes} times the printed value."


def signature(signs: pd.DataFrame, rows: pd.DataFrame) -> str:
    """Whether any reading of NSGA-II shows all the signs of the paper's."""
    if signs.empty:
        return "This study cannot look for them: that takes the paper's algorithms, scale and problems."
    shown = signs.sum(axis="columns")
    best = signs[shown == shown.max()]
    if shown.max() == len(SIGNS):
        return f"All four signs appear under {quoted(best.index)}."
    if not shown.any():
        return "No reading shows any of the four signs."
    lacks = [f"“{name}” lacks {joined(row.index[~row].map(SIGNS))}" for name, row in best.iterrows()]
    return paragraph(
        "No reading shows all four signs, so we have not found the paper's NSGA-II.",
        f"The most that any shows is {number(shown.max())}: {clauses(lacks)}.",
        _nearest_gd(rows),
    )


def _table_5(results: Results) -> str:
    both = beside_table5(rows_of_benchmarks(results.summary(), results))
    mosso, nsga2 = (is_close(both[both["algorithm"].isin(names)]) for names in (MOSSO_NAMES, ["NSGA-II"]))
    needs = ["the missing formulas supplied", "a changed formula for GD"]
    if "overspeed_table5" in set(both["problem"]):
        needs.append("other volumes for benchmark 4")
    return when(
        len(both) and comparable(results),
        f"With {joined(needs)}, our GD is within a quarter of the printed one in",
        f"{some_of(mosso.sum(), len(mosso), 'row')} for MOSSO, and in",
        f"{some_of(nsga2.sum(), len(nsga2), 'row')} for NSGA-II.",
    )


def conclusion(verdicts: pd.Series, swept: pd.DataFrame, results: Results) -> str:
    """What the study comes to."""
    main = verdicts[list(_MAIN)]
    if departures(results):
        opening = "This is not the paper's study, so it neither replicates the paper nor fails to."
    elif HOLDS in set(main):
        opening = f"This is a {'full' if set(verdicts) == {HOLDS} else 'partial'} replication."
    else:
        opening = "None of the paper's main findings replicates."
    if results.runs < LEAST_RUNS:
        return f"{opening} {_too_few(results)}, so it settles none of the claims."
    forms = {
        HOLDS: "The runs support the {}",
        FAILS: "On at least one problem, the runs contradict the {}",
        UNDECIDED: "The evidence is too weak to settle the {}",
        UNTESTED: "The study lacks the algorithms to test the {}",
    }
    cases = [
        f"{form.format(agreeing(claims, 'claim', 'claims'))} {joined(claims.map(_MAIN))}."
        for side, form in forms.items()
        if len(claims := main.index[main == side])
    ]
    by_reading = swept[[column for column in swept if column in READINGS]]
    turning = [
        claim
        for claim in _MAIN
        if _other_verdicts(by_reading.loc[claim], main[claim]).keys() - {swept.loc[claim, DEFAULT]}
    ]
    return paragraphs(
        paragraph(opening, _table_5(results), _counts(verdicts)),
        paragraph(
            *cases, when(turning, f"Other readings of the paper change the verdict on {quoted(turning)}.")
        ),
        paragraph(
            "These verdicts have limits of their own. They concern",
            f"{counted(len(results.problems), 'problem')} and one budget of evaluations,",
            "and say nothing of what tuning could do for an algorithm.",
            when(
                UNDECIDED in set(verdicts),
                "And “undecided” is not “equal”: more runs could find a small difference.",
            ),
        ),
    )
