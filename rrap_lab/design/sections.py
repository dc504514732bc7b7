"""An answer's sections in words and tables, for the terminal, the page, the workbook and notebooks."""

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import HOURS
from rrap_lab.design import summaries
from rrap_lab.design.answer import Answer
from rrap_lab.design.summaries import measures, named, parts_of
from rrap_lab.show.numbers import figure, plain, probability, total
from rrap_lab.show.rendering import Report

INCREDIBLE = 1e-7  # an unreliability that deserves a warning, if it rests on independent failures


def question(answer: Answer) -> Report:
    """What was asked."""
    measure, resource = answer.problem.measure, answer.minimise[0]
    if answer.budget is not None:
        best = f"most {measure.replace('ility', 'le')}"
        return [f"Which design is the {best} for a budget of {answer.budget:.15g}?"]
    if answer.target is None:
        return [f"How much {measure} can be had for how much {' and '.join(answer.minimise)}?"]
    least = "is the cheapest" if resource == "cost" else f"takes the least {resource}"
    article = "an" if measure == "availability" else "a"
    return [f"Which design {least} for {article} {measure} of {answer.target:.15g}?"]


def nines(answer: Answer) -> Report:
    """The front's ends, and the price of each further nine."""
    lines = summaries.front_report(answer.front, answer.nines, answer.front_is_whole)
    independent = not any(subsystem.common_cause for subsystem in answer.problem.subsystems)
    if independent and answer.front.unreliability.min() < INCREDIBLE:
        lines.append(
            "The last rows hold only if no cause ever takes several units at once; see common_cause."
        )
    return lines


def result(answer: Answer) -> Report:
    """The design's measures or, with no question, the price of each nine."""
    if not answer.has_question:
        return nines(answer)
    lines: Report = [summaries.headline(answer.design)]
    if answer.budget and answer.budget > (limit := answer.problem.max_cost or answer.budget):
        lines.append(f"The cost limit of {limit:.15g} holds, though the budget is larger.")
    return lines


def proof(answer: Answer) -> Report:
    """How near the best the answer is known to be."""
    if not answer.has_question:
        return [summaries.proof(answer.front)]
    lines: Report = [summaries.proof(answer.design, resource := answer.minimise[0])]
    if share := answer.saving_ruled_out:
        margin = f"{100 * share:g}% " if share > 1e-6 else ""
        less = f"costs {margin}less" if resource == "cost" else f"takes {margin}less {resource}"
        lines.append(f"No design that {less} meets the target and the limits.")
    return [*lines, *_capped(answer)]


def bill(answer: Answer) -> Report:
    """What to buy."""
    problem, lines = answer.problem, summaries.bill_report(answer.design, answer.bill)
    notes = [f"{problem.measure.capitalize()} and MTBF (in {problem.time_unit}) are one unit's."]
    if "rate_margin" in answer.bill:
        goal = (
            "target" if (answer.target or 0) >= (problem.min_reliability or 0) else f"{problem.measure} limit"
        )
        notes.append(f"Any one subsystem's failure rate may rise as shown before the {goal} is missed.")
    if problem.growth == "standard":
        notes.append("A row's cost includes connecting its units.")
    return [lines[0], " ".join(notes), *lines[1:]]


def doubled_rates(answer: Answer) -> Report:
    """What if every failure rate is twice as high?"""
    same, new, obstacle = answer.doubled_rates
    replacement = "one that meets the target" if answer.budget is None else "the best for the budget"
    replacement += ", past the limits" * bool(obstacle)
    designs = {"this design, as quoted": answer.design, "this design, rates doubled": same, replacement: new}
    shown = {"cost", *answer.minimise}
    records = {
        label: {key: text for key, text in measures(design).items() if key in shown or key not in design.use}
        for label, design in designs.items()
        if design and not (label == replacement and new == same)
    }
    findings = []
    if same:
        reached = probability(same.reliability, same.unreliability)
        findings.append(f"This design's {same.problem.measure} is then {reached}.")
    if obstacle:
        findings.append(f"{obstacle[0].upper()}{obstacle[1:]}.")
    if new:
        findings.append("It is still the answer." if new == same else _change(answer, new))
    return ["What if every failure rate is twice as high?", summaries.rows_of("design", records), *findings]


def _change(answer: Answer, new: Design) -> str:
    """How a design for doubled rates differs from the answer."""
    resource, old = answer.minimise[0], answer.design
    choices = zip(old.problem.names, old.parts, new.parts, old.strategy, new.strategy, strict=True)
    changed = [name for name, before, after, was, now in choices if (before, was) != (after, now)]
    units = f"The units change in: {named(changed)}." if changed else "The numbers of units stay the same."
    if answer.budget is not None:
        return units
    extra = total(resource, new.use[resource] - old.use[resource])
    price = f"costs {extra} more" if resource == "cost" else f"takes {extra} more {resource}"
    if new.feasible:
        return f"To meet the target {price}. {units}"
    return f"Without the limits, meeting the target {price}: {', '.join(new.broken_limits())}. {units}"


def limits(answer: Answer) -> Report:
    """The slack in each limit, and what relaxing it would gain."""
    gains = summaries.relaxation_report(answer.relaxations)
    return [*summaries.slack_report(answer.slack), "What relaxing one limit by 10% would gain:", *gains]


def _capped(answer: Answer) -> list[str]:
    """The subsystems that n_max holds back, unless their owner fixed their number of units."""
    counts = zip(answer.problem.subsystems, answer.design.n, strict=True)
    full = [s.name for s, n in counts if n == s.n_max and (s.n_min < n or "n_max" in s.inherited)]
    return [f"These have as many units as n_max allows, and more might help: {named(full)}."] * bool(full)


def assumptions(answer: Answer) -> Report:
    """The mission, the laws in use, and what reading the files found."""
    problem = answer.problem
    lines = [*_mission(problem), *_laws(problem), *summaries.structure_and_limits(problem)]
    if not (problem.structure or problem.paths or problem.edges):
        lines.insert(-1, "The subsystems are in series: the system works only if all of them do.")
    lines[-1] = lines[-1].replace("Limits: none", "Cost and the other resources have no limit.")
    caps = sorted({subsystem.n_max for subsystem in problem.subsystems})
    most = f"{caps[0]} to {caps[-1]}" if caps[1:] else caps[0]
    lines.append(f"A subsystem may have at most {most} units (n_max).")
    if answer.sources:
        lines.append(f"Read from {' and '.join(dict.fromkeys(path.name for path in answer.sources))}.")
    for text in answer.notices:
        for path in answer.sources:  # the reader of a document has no use for the writer's folders
            text = text.replace(str(path), path.name)
        lines.append(f"Notice: {text}")
    return [*lines]


def _mission(problem: Problem) -> list[str]:
    if problem.measure == "availability":
        lines = [
            "Availability is the long-run share of time that the system works. A year is 8760 h.",
            "Repair of every failed unit starts at once, and takes its mttr on average.",
        ]
    else:
        hours = problem.mission_time * HOURS[problem.time_unit]
        years = f" ({plain(hours / 8760, 3)} y)" if hours >= 8760 and problem.time_unit != "y" else ""
        span = f"{figure(problem.mission_time)} {problem.time_unit}{years}"
        lines = [f"Reliability is the chance of lasting a mission time of {span}, with no repair."]
    if problem.rate_factor != 1:
        lines.append(f"Every failure rate is taken to be {problem.rate_factor:g} times the quoted one.")
    return lines


def _laws(problem: Problem) -> list[str]:
    """A sentence for each law in use, with the subsystems that it is for, unless that is all of them."""
    laws: dict[str, dict[str, None]] = {}
    for law in _life, _spares, _common_cause, _price:
        for part in parts_of(problem):
            laws.setdefault(law(part), {})[part.name] = None
    lines = [
        f"{sentence}." if len(names) == len(problem.names) else f"{sentence} ({named(list(names))})."
        for sentence, names in laws.items()
        if sentence
    ]
    if problem.growth == "linear":
        growth = "n units take n times the cost and resources of one, with nothing for fitting or switches."
    else:
        growth = "n units take n + exp(n/4) times one's cost, n² its volume and n exp(n/4) its weight."
    return [*lines, "No cause of failure is shared between subsystems.", growth]


def _life(part: Subsystem) -> str:
    if part.weibull_scale:
        return "Units wear out, with Weibull lives"
    if (part.erlang_stages or 1) > 1:
        return "Units wear out, with Erlang lives"
    if part.reliability:
        return "A quoted reliability holds for the whole mission"
    return "Failure rates are constant: units do not age"


def _spares(part: Subsystem) -> str:
    if part.strategy == "active":
        return "All units run, and a spare takes over without fail"
    waiting = "Spares wait" if part.strategy == "standby" else "Spares run or wait, as the bill says"
    ageing = f"fails at {part.dormant:g} of the running rate" if part.dormant else "does not fail"
    when = "throughout" if part.switch_model == "once" else "at each change-over"
    switching = f"works {when} with chance {part.switch:.15g}" if part.switch < 1 else "never fails"
    return f"{waiting}. A waiting unit {ageing}, and the switch {switching}"


def _common_cause(part: Subsystem) -> str:
    if part.common_cause:
        return f"{100 * part.common_cause:g}% of a unit's failures take all of its subsystem's units at once"
    return "Units fail independently. A common cause would make spares help far less"


def _price(part: Subsystem) -> str:
    if part.price_2:
        return "A part can be had anywhere on the price curve through two quotes"
    return "A unit costs alpha × MTBF ^ beta, at any reliability within its bounds" if part.alpha else ""
