"""What a problem takes for granted, in sentences for a reader who ran nothing."""

from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.times import HOURS
from rrap_lab.design.description import full_name, limits_line, spares_can_wait, structure_lines, uses_growth
from rrap_lab.show.numbers import duration, named

_GROWTH = {
    "linear": "n units take n times the cost and resources of one, with nothing for fitting or switches.",
    "standard": "n units take n + exp(n/4) times one's cost, n² its volume and n exp(n/4) its weight.",
}
_WAITING = {
    "standby": "Spares wait",
    "choose": "Spares run or wait, as the bill says",
    "mixed": "As many units run from the start as is best. The others wait until too few would run",
}


def assumptions(problem: Problem) -> list[str]:
    """The mission, the laws in use, the structure and limits, and what reading the files found."""
    lines = [*_mission(problem), *_laws(problem)]
    lines += structure_lines(problem) or ["The subsystems are in series: the system works only if all do."]
    if problem.upper_limits or problem.min_reliability:
        lines.append(limits_line(problem))
    else:
        lines.append("Cost and the other resources have no limit.")
    lines.append(_caps(problem))
    if problem.sources:
        lines.append(f"Read from {' and '.join(dict.fromkeys(path.name for path in problem.sources))}.")
    return lines + [f"Notice: {text}" for text in problem.notices]


def mission_time(problem: Problem) -> str | None:
    return None if problem.mission_time is None else _duration(problem, problem.mission_time)


def _duration(problem: Problem, time: float) -> str:
    return duration(time * HOURS[problem.time_unit])


def _mission(problem: Problem) -> list[str]:
    if problem.measure == "availability":
        lines = [
            "Availability is the long-run share of time that the system works. A year has 365 days.",
            "Repair of every failed unit starts at once, and takes its repair time on average.",
            _repair_times(problem),
        ]
    elif span := mission_time(problem):
        lines = [f"Reliability is the chance of lasting a mission time of {span}, with no repair."]
    else:
        lines = ["Reliability is the chance of lasting the mission, with no repair."]
    if problem.rate_factor != 1:
        lines.append(f"Every failure rate is taken to be {problem.rate_factor:g} times the quoted one.")
    return lines


def _repair_times(problem: Problem) -> str:
    by_time: dict[float, list[str]] = {}
    for part in problem.all_parts:
        if part.mttr:
            by_time.setdefault(part.mttr, []).append(full_name(part))
    times = [f"{_duration(problem, time)} ({named(by_time[time])})" for time in sorted(by_time)]
    return f"The repair times are {'; '.join(times)}."


def _caps(problem: Problem) -> str:
    capped = [subsystem for subsystem in problem.subsystems if subsystem.capped]
    if not capped:
        return "No cap was set on a subsystem's number of units."
    lowest = min(subsystem.n_max for subsystem in capped)
    highest = max(subsystem.n_max for subsystem in capped)
    most = f"{lowest} to {highest}" if lowest < highest else lowest
    return _for(problem, f"A subsystem may have at most {most} units", [s.name for s in capped])


def _for(problem: Problem, sentence: str, names: list[str]) -> str:
    """The sentence with the subsystems that it is for, unless that is all of them."""
    return f"{sentence}." if len(names) == len(problem.names) else f"{sentence} ({named(names)})."


def _laws(problem: Problem) -> list[str]:
    said: list[tuple[str, str]] = []
    built_in = [part for part in problem.all_parts if "unreliability" not in part.functions]
    for law in _life, _spares, _common_cause:
        said += [(law(part), part.name) for part in built_in]
    for law in _functions, _price, _owned:
        said += [(law(part), part.name) for part in problem.all_parts]
    said += [(_mixing(subsystem), subsystem.name) for subsystem in problem.subsystems]
    names_of: dict[str, list[str]] = {}
    for sentence, name in dict.fromkeys(said):
        if sentence:
            names_of.setdefault(sentence, []).append(name)
    lines = [_for(problem, sentence, names) for sentence, names in names_of.items()]
    lines += _doubts(problem)
    lines.append("No cause of failure is shared between subsystems.")
    if uses_growth(problem):
        growth = _GROWTH[problem.growth]
        lines.append(f"Where no function gives the figure, {growth}" if problem.has_functions else growth)
    return lines


def _functions(part: Subsystem) -> str:
    if not part.functions:
        return ""
    return f"The model's own functions give the {' and the '.join(part.functions)}"


def _life(part: Subsystem) -> str:
    if part.weibull_scale:
        return "Units wear out, with Weibull lives"
    if (part.erlang_stages or 1) > 1:
        return "Units wear out, with Erlang lives"
    if part.reliability:
        return "A quoted reliability holds for the whole mission"
    return "Failure rates are constant: units do not age"


def _spares(part: Subsystem) -> str:
    if not spares_can_wait(part):
        return "All units run, and a spare takes over without fail"
    ageing = f"fails at {part.dormant:g} of the running rate" if part.dormant else "does not fail"
    when = "throughout" if part.switch_model == "once" else "at each change-over"
    switching = f"works {when} with chance {part.switch:.15g}" if part.switch < 1 else "never fails"
    return f"{_WAITING[part.strategy]}. A waiting unit {ageing}, and the switch {switching}"


def _common_cause(part: Subsystem) -> str:
    if part.common_cause:
        return f"{100 * part.common_cause:g}% of a unit's failures take all of its subsystem's units at once"
    return "Units fail independently. A common cause would make spares help far less"


def _price(part: Subsystem) -> str:
    if part.price_2:
        return "A part can be had anywhere on the price curve through two quotes"
    if part.alpha:
        return "A unit costs alpha × MTBF ^ beta, at any reliability within its bounds"
    if part.price == 0 and not part.owned:
        return "A part with a price of 0 is free, however many units are taken"
    return ""


def _owned(part: Subsystem) -> str:
    return "Owned units cost nothing, and are as good as their figures say" if part.owned else ""


def _doubts(problem: Problem) -> list[str]:
    by_factor: dict[float, list[str]] = {}
    for part in problem.all_parts:
        if part.error_factor > 1:
            by_factor.setdefault(part.error_factor, []).append(full_name(part))
    lines = []
    for factor, names in by_factor.items():
        parts = "every part" if len(names) == len(problem.all_parts) else named(names)
        lines.append(
            f"Nine times in ten, the true failure rate is within a factor of {factor:g} of the quoted one "
            f"({parts})."
        )
    return lines


def _mixing(subsystem: Subsystem) -> str:
    if not subsystem.catalogue:
        return ""
    if not subsystem.mixes:
        return "Parts are not mixed: all of a subsystem's units are of one part"
    if subsystem.mix_assumed:
        return "Mixing was assumed, since a part is owned: owned and new units may run side by side"
    return "Parts may be mixed: units of different parts may run side by side"
