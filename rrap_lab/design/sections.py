"""An answer's sections in words and tables, for the terminal, the page, the workbook and notebooks.

A section that takes `plain` then leaves out the names of keys and solvers, for a reader who ran nothing.
"""

from dataclasses import replace

from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import Subsystem
from rrap_core.model.unit import HOURS
from rrap_lab.design import summaries
from rrap_lab.design.answer import Answer
from rrap_lab.design.summaries import measures, named, parts_of, spent
from rrap_lab.exact.caps import at_default_cap, default_caps
from rrap_lab.show.numbers import downtime, duration, figure, likelihood, probability
from rrap_lab.show.rendering import Report

INCREDIBLE = 1e-7  # an unreliability that deserves a warning, if it rests on independent failures


def question(answer: Answer) -> Report:
    """What was asked."""
    measure, resource = answer.problem.measure, answer.minimise[0]
    if answer.budget is not None:
        budget = summaries.with_currency(answer.problem, f"{answer.budget:.15g}")
        return [f"Which design is the {summaries.SUPERLATIVE[measure]} for a budget of {budget}?"]
    if answer.target is None:
        return [f"How much {measure} can be had for how much {' and '.join(answer.minimise)}?"]
    least = "is the cheapest" if resource == "cost" else f"takes the least {resource}"
    article = "an" if measure == "availability" else "a"
    surely = f", met with a chance of at least {answer.confidence:.15g}" if answer.confidence else ""
    return [f"Which design {least} for {article} {measure} of {answer.target:.15g}{surely}?"]


def nines(answer: Answer, plain: bool = False) -> Report:
    """The front's ends, and the price of each further nine."""
    report = summaries.front_lines if plain else summaries.front_report
    lines = report(answer.front, answer.nines, answer.front_is_whole)
    independent = not any(subsystem.common_cause for subsystem in answer.problem.subsystems)
    if independent and answer.front.unreliability.min() < INCREDIBLE:
        key = "" if plain else "; see common_cause"
        lines.append(f"The last rows hold only if no cause ever takes several units at once{key}.")
    for target, design in answer.nines.items():
        if at_default_cap(design):
            lines += default_cap(answer.asking(target=target, design=design), plain)
            break
    most_reliable = answer.front[int(answer.front.unreliability.argmin())]
    if at_default_cap(most_reliable):
        lines += default_cap(answer.asking(design=most_reliable), plain)
    return lines


def verdict(answer: Answer) -> Report:
    """The question, and in brief the design that answers it."""
    lines = question(answer)
    if not answer.has_question:
        return lines
    lines.append(summaries.headline(answer.design))
    if answer.budget and answer.budget > (limit := answer.problem.max_cost or answer.budget):
        lines.append(f"The cost limit of {limit:.15g} holds, though the budget is larger.")
    return [*lines, *odds(answer)]


def findings(answer: Answer, plain: bool = False) -> Report:
    """What may unsettle the design or, with no question, the price of each nine."""
    return [*doubt(answer), *default_cap(answer, plain)] if answer.has_question else nines(answer, plain)


def free_spares(answer: Answer) -> list[str]:
    return summaries.free_spares(answer.design if answer.has_question else answer.front[-1])


def odds(answer: Answer) -> list[str]:
    """The design's chance of meeting its target, where failure rates are in doubt."""
    if answer.doubt is None or not answer.goal:
        return []
    goal = "target" if answer.target else f"{answer.problem.measure} limit"
    chance = likelihood(answer.doubt.chance_of_meeting(answer.target or answer.goal))
    return [f"With the failure rates in doubt, its chance of meeting the {goal} is {chance}."]


def doubt(answer: Answer) -> list[str]:
    """The range of the design's unreliability, and the parts whose doubt matters most."""
    if answer.doubt is None:
        return []
    measure, low, high = answer.problem.measure, answer.doubt.quantile(0.05), answer.doubt.quantile(0.95)
    span = f"from {figure(low, 2)} to {figure(high, 2)} (5% to 95%)"
    if measure == "availability":
        span += f", which is {downtime(low)} to {downtime(high)} a year"
    sentences = [f"Its true un{measure} may be {span}."]
    if shares := answer.doubt.shares():
        most = [
            f"{part.name} {part.part} ({share:.0%})" if part.part else f"{part.name} ({share:.0%})"
            for part, share in list(shares.items())[:3]
            if share >= max(shares.values()) / 20
        ]
        sentences.append(f"The doubt that matters most, by its share of that spread: {named(most)}.")
    return [" ".join(sentences)]


def default_cap(answer: Answer, plain: bool = False) -> list[str]:
    """Where a cap that the user never set holds the answer back: its value, and what lifting it gives."""
    design, roomier, resource = answer.design, answer.uncapped, answer.minimise[0]
    held, gain = at_default_cap(design), "More units might help."
    if roomier:
        caps, counts = default_caps(design.problem), zip(design.problem.names, roomier.n, strict=True)
        held = [name for name, n in counts if n > caps.get(name, n)]
        allowing = f"With up to {roomier.problem.n_max}" if plain else f"With n_max = {roomier.problem.n_max}"
        cost = f"a {resource} of {spent(answer.problem, resource, roomier.use[resource])}"
        if answer.target:
            saved = spent(answer.problem, resource, design.use[resource] - roomier.use[resource])
            gain = f"{allowing}, reaching {answer.target:.15g} takes {cost}, which is {saved} less."
        else:
            reached = probability(roomier.reliability, roomier.unreliability)
            gain = f"{allowing}, the best {answer.problem.measure} is {reached}, at {cost}."
    return [f"{summaries.cap_limits(design.problem, held, plain)} {gain}"] if held else []


def found_by(answer: Answer, plain: bool = False) -> str:
    if answer.confidence:
        return "This is the best design found with that chance. There is no proof that none is better."
    proved = summaries.bound_proved if plain else summaries.proof
    return proved(answer.design if answer.has_question else answer.front, answer.minimise[0])


def proof(answer: Answer, plain: bool = False) -> Report:
    """How near the best the answer is known to be."""
    further = [*no_saving(answer), *_own_cap(answer.design, plain)] if answer.has_question else []
    return [found_by(answer, plain), *further]


def no_saving(answer: Answer) -> list[str]:
    share, resource = answer.saving_ruled_out, answer.minimise[0]
    if not share:
        return []
    margin = f"{100 * share:g}% " if share > 1e-6 else ""
    less = f"costs {margin}less" if resource == "cost" else f"takes {margin}less {resource}"
    within = ", within the cap on units" if default_cap(answer) else ""
    return [f"No design that {less} meets the target and the limits{within}."]


def _own_cap(design: Design, plain: bool) -> list[str]:
    """The subsystems that the user's n_max holds back, unless their owner fixed their number of units."""
    by_default = default_caps(design.problem)
    full = [
        s.name
        for s, n in zip(design.problem.subsystems, design.n, strict=True)
        if n == s.n_max and s.name not in by_default and (s.n_min < n or "n_max" in s.inherited)
    ]
    allowed = "are allowed" if plain else "n_max allows"
    return [f"These have as many units as {allowed}, and more might help: {named(full)}."] if full else []


def bill(answer: Answer) -> Report:
    """What to buy."""
    problem, lines = answer.problem, summaries.bill_report(answer.design, answer.bill)
    times = ", MTBF and repair time" if problem.measure == "availability" else " and MTBF"
    notes = [f"{problem.measure.capitalize()}{times} (in {problem.time_unit}) are one unit's."]
    if len(answer.bill) > len(problem.names):
        notes.append("A share of failures is the whole subsystem's, and stands on its first row.")
    if "rate_margin" in answer.bill:
        goal = "target" if answer.target == answer.goal else f"{problem.measure} limit"
        notes.append(f"Any one subsystem's failure rate may rise as shown before the {goal} is missed.")
    if problem.growth == "standard":
        notes.append("A row's cost includes connecting its units.")
    if problem.currency:
        notes.append(f"Prices are in {problem.currency}.")
    return [lines[0], " ".join(notes), *lines[1:]]


def doubled_rates(answer: Answer, plain: bool = False) -> Report:
    """What if every failure rate is twice as high?"""
    same, new, obstacle = answer.doubled_rates
    replacement = "one that meets the target" if answer.budget is None else "the best for the budget"
    if obstacle:
        replacement += ", past the limits"
    designs = {"this design, as quoted": answer.design, "this design, rates doubled": same, replacement: new}
    shown = {"cost", *answer.minimise}
    records = {
        label: {key: text for key, text in measures(design).items() if key in shown or key not in design.use}
        for label, design in designs.items()
        if design and not (label == replacement and new == same)
    }
    notes = []
    if same:
        reached = probability(same.reliability, same.unreliability)
        notes.append(f"This design's {same.problem.measure} is then {reached}.")
    if obstacle and plain:
        notes.append("No answer was then found within the limits and the cap on units.")
    elif obstacle:
        notes.append(f"{obstacle[0].upper()}{obstacle[1:]}.")
    if new:
        notes.append("It is still the answer." if new == same else _change(answer, new))
    if new and new != same and not obstacle and at_default_cap(new):
        worse = replace(answer, problem=new.problem)
        worse.design = new
        notes += default_cap(worse, plain)
    return ["What if every failure rate is twice as high?", summaries.rows_of("design", records), *notes]


def _change(answer: Answer, new: Design) -> str:
    """How a design for doubled rates differs from the answer."""
    resource, old = answer.minimise[0], answer.design
    choices = zip(old.problem.names, old.parts, new.parts, old.strategy, new.strategy, strict=True)
    changed = [name for name, before, after, was, now in choices if (before, was) != (after, now)]
    units = f"The units change in: {named(changed)}." if changed else "The numbers of units stay the same."
    if answer.budget is not None:
        return units
    extra = spent(answer.problem, resource, new.use[resource] - old.use[resource])
    price = f"costs {extra} more" if resource == "cost" else f"takes {extra} more {resource}"
    if new.feasible:
        return f"To meet the target {price}. {units}"
    return f"Without the limits, meeting the target {price}: {', '.join(new.broken_limits())}. {units}"


def limits(answer: Answer) -> Report:
    """The slack in each limit, and what relaxing it would gain."""
    slack = summaries.slack_report(answer.slack)
    if answer.confidence:
        return [*slack, "What relaxing a limit would gain is not worked out under a confidence."]
    gains = summaries.relaxation_report(answer.relaxations)
    return [*slack, "What relaxing one limit by 10% would gain:", *gains]


def assumptions(answer: Answer) -> Report:
    """The mission, the laws in use, and what reading the files found."""
    problem = answer.problem
    *structure, bounds = summaries.structure_and_limits(problem)
    if not structure:
        structure = ["The subsystems are in series: the system works only if all of them do."]
    if not problem.upper_limits and not problem.min_reliability:
        bounds = "Cost and the other resources have no limit."
    caps = sorted({subsystem.n_max for subsystem in problem.subsystems})
    most = f"{caps[0]} to {caps[-1]}" if caps[1:] else caps[0]
    lines = [*_mission(problem), *_laws(problem), *structure, bounds]
    lines.append(f"A subsystem may have at most {most} units.")
    if answer.sources:
        lines.append(f"Read from {' and '.join(dict.fromkeys(path.name for path in answer.sources))}.")
    for text in answer.notices:
        for path in answer.sources:  # the reader of a document has no use for the writer's folders
            text = text.replace(str(path), path.name)
        lines.append(f"Notice: {text}")
    return [*lines]


def mission_time(problem: Problem) -> str:
    return duration(problem.mission_time * HOURS[problem.time_unit])


def _mission(problem: Problem) -> list[str]:
    if problem.measure == "availability":
        lines = [
            "Availability is the long-run share of time that the system works. A year has 365 days.",
            "Repair of every failed unit starts at once, and takes its repair time on average.",
        ]
        by_time: dict[float, list[str]] = {}
        for part in parts_of(problem):
            by_time.setdefault(part.mttr or 0.0, []).append(f"{part.name} {part.part or ''}".strip())
        times = [
            f"{duration(time * HOURS[problem.time_unit])} ({named(by_time[time])})"
            for time in sorted(by_time)
        ]
        lines.append(f"The repair times are {'; '.join(times)}.")
    else:
        span = mission_time(problem)
        lines = [f"Reliability is the chance of lasting a mission time of {span}, with no repair."]
    if problem.rate_factor != 1:
        lines.append(f"Every failure rate is taken to be {problem.rate_factor:g} times the quoted one.")
    return lines


def _laws(problem: Problem) -> list[str]:
    """A sentence for each law in use, with the subsystems that it is for, unless that is all of them."""
    laws: dict[str, dict[str, None]] = {}
    for law in _life, _spares, _common_cause, _price, _owned, _doubted:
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


def _owned(part: Subsystem) -> str:
    return "Owned units cost nothing, and are as good as their figures say" if part.owned else ""


def _doubted(part: Subsystem) -> str:
    if part.error_factor == 1:
        return ""
    factor = f"a factor of {part.error_factor:g}"
    return f"A part's true failure rate is within {factor} of the quoted one, nine times in ten"
