"""The verdicts on the paper's claims, and what they come to, for notebook 7."""

import pandas as pd

from rrap_lab.experiment.paper_study import departures
from rrap_lab.experiment.results import Results
from rrap_lab.paper.claims import CLAIMS, FAILS, HOLDS, LEAST_RUNS, UNDECIDED, UNTESTED
from rrap_lab.paper.factorial import MOSSO_NAMES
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
    when,
)
from rrap_lab.paper.printed_tables import beside_table5, comparable, is_close, rows_of_benchmarks
from rrap_lab.paper.readings import BY_EXCESS, DEFAULT, READINGS
from rrap_lab.paper.selection import judged, stand_ins

__all__ = ["conclusion", "robustness", "scopes", "signature", "tally", "tested_on"]

BEST, UPDATE, _, NSGA2, MOPSO = (claim.text for claim in CLAIMS[:5])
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


def _left_out(results: Results) -> str:
    others = [name for name in results.algorithms if name not in stand_ins(results)]
    return when(
        others,
        f"The paper makes no claim about {joined(others, 'or')}, so the verdicts leave",
        f"{agreeing(others, 'it', 'them')} out, even from the pooled front.",
        "N_gns, GD and SP are therefore not those of this study's Table 5.",
    )


def tally(verdicts: pd.Series, results: Results) -> str:
    """How many claims have each verdict, and what the verdicts are about."""
    return paragraph(
        _counts(verdicts),
        when(results.runs < LEAST_RUNS, f"{_too_few(results)}."),
        when(
            UNTESTED in set(verdicts),
            "A claim is not tested if the study lacks an algorithm or a problem that it needs.",
        ),
        when(
            departures(judged(results)),
            "This is not the paper's study, so these are not verdicts on the paper.",
        ),
        *(f"{name} stands in for {plain}." for name, plain in stand_ins(results).items() if name != plain),
        _left_out(results),
    )


def _scope(sides: pd.Series) -> str:
    words = {HOLDS: "holds", FAILS: "fails", UNDECIDED: UNDECIDED, UNTESTED: UNTESTED}
    places = [(words[side], sides.index[sides == side]) for side in words if (sides == side).any()]
    *others, (word, last) = places
    if not others:
        return "" if word == UNTESTED else f"{word} {on(last, last)}"
    ending = "elsewhere" if len(last) > 2 else on(last)
    return "; ".join([*(f"{side} {on(some)}" for side, some in others), f"{word} {ending}"])


def scopes(found: pd.DataFrame, results: Results) -> pd.Series:
    """For each claim, where it holds, where it fails, and where it is undecided or not tested."""
    sides = found.pivot(index="claim", columns="problem", values="verdict")
    sides = sides.reindex(index=[claim.text for claim in CLAIMS], columns=list(results.problems))
    return sides.astype(object).fillna(UNTESTED).apply(_scope, axis="columns").rename("scope")


def tested_on(results: Results) -> pd.Series:
    """For each claim, the problems of this study on which it is tested."""
    places = {claim.text: claim.problems(results) for claim in CLAIMS}
    texts = {text: when(some, on(some, results.problems)) for text, some in places.items()}
    return pd.Series(texts, name="scope").rename_axis("claim")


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
    """Which verdicts the sweep turns."""
    if results.runs < LEAST_RUNS:
        return f"{_too_few(results)}, so no reading can change one."
    places, turned = tested_on(results), []
    for claim, verdict in verdicts.items():
        if others := _other_verdicts(swept.loc[claim], verdict):
            changes = [f"It {side} {_circumstances(columns)}." for side, columns in others.items()]
            opening = f"In the study itself, “{claim}” (tested {places[claim]}) {_stands(verdict)}."
            turned.append(paragraph(opening, *changes))
    rest = "any other verdict" if turned else "any verdict"
    return paragraphs(*turned, f"No column turns {rest} into a different yes or no.")


def signature(signs: pd.DataFrame) -> str:
    """Whether any reading of NSGA-II shows all the `signs` of the paper's."""
    if signs.empty:
        return "This study cannot look for them: that takes the paper's algorithms, scale and problems."
    shown = signs.sum(axis="columns")
    best = signs[shown == shown.max()]
    if best.all(axis=None):
        return f"All the signs appear under {quoted(best.index)}."
    lacks = [f"“{name}” lacks {quoted(row.index[~row])}" for name, row in best.iterrows()]
    return paragraph(
        "No reading shows all the signs, so we have not found the paper's NSGA-II.",
        f"The most that any shows is {number(shown.max())}: {clauses(lacks)}.",
    )


def _table_5(results: Results) -> str:
    runs = judged(results)
    if not comparable(runs):
        return ""
    both = beside_table5(rows_of_benchmarks(runs.summary(), runs))
    mosso, nsga2 = (is_close(both[both["algorithm"].isin(names)]) for names in (MOSSO_NAMES, ["NSGA-II"]))
    needs = ["the missing formulas supplied", "a changed formula for GD"]
    if "overspeed_table5" in set(both["problem"]):
        needs.append("other volumes for benchmark 4")
    return when(
        len(both),
        f"With {joined(needs)}, our GD is within a quarter of the printed one in",
        f"{some_of(mosso.sum(), len(mosso), 'row')} for MOSSO, and in",
        f"{some_of(nsga2.sum(), len(nsga2), 'row')} for NSGA-II.",
    )


def conclusion(verdicts: pd.Series, swept: pd.DataFrame, results: Results) -> str:
    """What the study comes to."""
    main = verdicts[list(_MAIN)]
    if departures(judged(results)):
        opening = "This is not the paper's study, so it neither replicates the paper nor fails to."
    elif HOLDS in set(main):
        opening = f"This is a {'full' if set(verdicts) == {HOLDS} else 'partial'} replication."
    else:
        opening = "None of the paper's main findings replicates."
    if results.runs < LEAST_RUNS:
        return f"{opening} {_too_few(results)}, so it settles none of the claims."
    forms = {
        HOLDS: "By hypervolume, the runs support the {}",
        FAILS: "On at least one problem, the runs contradict the {}",
        UNDECIDED: "The evidence is too weak to settle, for the study as a whole, the {}",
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
        paragraph(opening, _table_5(results), _counts(verdicts), _left_out(results)),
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
