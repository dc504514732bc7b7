"""An answer's sections in words and tables, for the terminal, the page, the workbook and notebooks.

A section that takes `plain` then leaves out advice, and the names of keys and solvers, for a reader who ran
nothing.
"""

from rrap_core.model.design import Design
from rrap_core.model.question import unbounded
from rrap_lab.design import summaries
from rrap_lab.design.answer import Answer
from rrap_lab.design.bill_text import bill_table, interpolated, unused_owned
from rrap_lab.design.decision import NEGLIGIBLE, SUPERLATIVE
from rrap_lab.design.description import as_given, full_name
from rrap_lab.exact.targets import WIDEST_GAP
from rrap_lab.show.numbers import downtime, figure, likelihood, named, probability, spent
from rrap_lab.show.rendering import Report

INCREDIBLE = 1e-7  # an unreliability that deserves a warning, if it rests on independent failures
MOST_DOUBTS = 3  # that are named
LEAST_DOUBT = 0.05  # that is named, as a share of the largest


def question(answer: Answer) -> str:
    measure = answer.problem.measure
    resource = answer.minimise[0]
    if answer.budget is not None:
        budget = as_given(answer.problem, "cost", answer.budget)
        return f"Which design is the {SUPERLATIVE[measure]} for a budget of {budget}?"
    if answer.target is None:
        return f"How much {measure} can be had for how much {' and '.join(answer.minimise)}?"
    least = "is the cheapest" if resource == "cost" else f"takes the least {resource}"
    article = "an" if measure == "availability" else "a"
    surely = f", met with a chance of at least {answer.confidence:.15g}" if answer.confidence else ""
    return f"Which design {least} for {article} {measure} of {answer.target:.15g}{surely}?"


def verdict(answer: Answer) -> list[str]:
    """The question, and in brief the design that answers it."""
    if not answer.has_question:
        return [question(answer)]
    lines = [question(answer), summaries.headline(answer.design)]
    limit = answer.problem.max_cost
    if answer.budget and limit is not None and answer.budget > limit:
        limit_text = as_given(answer.problem, "cost", limit)
        lines.append(f"The cost limit of {limit_text} holds, though the budget is larger.")
    return lines + odds(answer)


def cautions(answer: Answer) -> list[str]:
    """What to know of the design before ordering it."""
    return doubt(answer) + unused_owned(answer.design)


def design_in_brief(answer: Answer) -> Report:
    """The design and its bill, with nothing that takes another solve."""
    return [*verdict(answer), *cautions(answer), found_by(answer), *bill(answer)]


def nines(answer: Answer, plain: bool = False) -> Report:
    """The price of each further nine, and what to make of it."""
    table = summaries.price_table(answer.milestones, answer.minimise[0])
    return [front_size(answer), "The price of each further nine:", table, *notes_on_nines(answer, plain)]


def front_size(answer: Answer) -> str:
    """A front is whole only if it goes on to the most reliable design."""
    front = answer.front
    is_whole = answer.front_is_whole and answer.most_reliable == front[int(front.unreliability.argmin())]
    return summaries.front_size(front, is_whole)


def no_end(answer: Answer) -> list[str]:
    """Why there is no most reliable design, if there is none."""
    names = unbounded(answer.problem)
    best = SUPERLATIVE[answer.problem.measure]
    return [f"No design is the {best}, since nothing limits the units of {named(names)}."] if names else []


def notes_on_nines(answer: Answer, plain: bool = False) -> list[str]:
    lines = no_end(answer)
    if answer.front.gap is not None:  # each row is solved anew, so the front's proof need not cover it
        widest = max(answer.front.gap, WIDEST_GAP)
        unproved = [
            row for row, design in answer.milestones.items() if design.gap is None or design.gap > widest
        ]
        if unproved:
            lines.append(
                f"These rows are the best found, and are not proved: {named(unproved, len(unproved))}."
            )
    least = min(design.unreliability for design in answer.milestones.values())
    if least < INCREDIBLE and not any(subsystem.common_cause for subsystem in answer.problem.subsystems):
        advice = "" if plain else "; see common_cause"
        lines.append(f"The last rows hold only if no cause ever takes several units at once{advice}.")
    return lines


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
    measure = answer.problem.measure
    low = answer.doubt.quantile(0.05)
    high = answer.doubt.quantile(0.95)
    span = f"from {figure(low, 2)} to {figure(high, 2)} (5% to 95%)"
    if measure == "availability":
        span += f", which is {downtime(low)} to {downtime(high)} a year"
    sentences = [f"Its true un{measure} may be {span}."]
    if shares := answer.doubt.shares():
        most = [
            f"{full_name(part)} ({share:.0%})"
            for part, share in list(shares.items())[:MOST_DOUBTS]
            if share >= LEAST_DOUBT * max(shares.values())
        ]
        sentences.append(f"The doubt that matters most, by its share of that spread: {named(most)}.")
    return [" ".join(sentences)]


def found_by(answer: Answer, plain: bool = False) -> str:
    if answer.confidence:
        return "This is the best design found with that chance. There is no proof that none is better."
    result = answer.design if answer.has_question else answer.front
    proved = summaries.bound_proved if plain else summaries.proof
    return proved(result, answer.minimise[0])


def proof(answer: Answer, plain: bool = False) -> list[str]:
    """How near the best the answer is known to be."""
    lines = [found_by(answer, plain), *_search_range(answer)]
    if answer.has_question:
        lines += no_saving(answer) + _at_cap(answer.design, plain)
    return lines


def no_saving(answer: Answer) -> list[str]:
    share = answer.saving_ruled_out
    if not share:
        return []
    resource = answer.minimise[0]
    margin = f"{100 * share:g}% " if share > NEGLIGIBLE else ""
    less = f"costs {margin}less" if resource == "cost" else f"takes {margin}less {resource}"
    return [f"No design that {less} meets the target and the limits."]


def _search_range(answer: Answer) -> list[str]:
    ranges = [subsystem.n_max for subsystem in answer.problem.subsystems if not subsystem.capped]
    if answer.optimises or not ranges:
        return []
    return [f"Where no cap was set, the search tried at most {max(ranges)} units in a subsystem."]


def _at_cap(design: Design, plain: bool) -> list[str]:
    """The subsystems that the user's n_max holds back, unless their owner fixed their number of units."""
    full = []
    for subsystem, n in zip(design.problem.subsystems, design.n, strict=True):
        is_fixed = subsystem.n_min == n and "n_max" not in subsystem.inherited
        if subsystem.capped and n == subsystem.n_max and not is_fixed:
            full.append(subsystem.name)
    allowed = "are allowed" if plain else "n_max allows"
    return [f"These have as many units as {allowed}, and more might help: {named(full)}."] if full else []


def bill(answer: Answer) -> Report:
    """What to buy."""
    lines: Report = [bill_table(answer.design, answer.bill), notes_on_bill(answer)]
    for warning in interpolated(answer.bill):
        advice = "To choose only among parts on sale, give each its own row, with a label under `part`."
        lines.append(f"{warning} {advice}")
    return lines


def notes_on_bill(answer: Answer) -> str:
    problem = answer.problem
    if problem.measure == "availability":
        notes = [f"Availability, MTBF and repair time (in {problem.time_unit}) are one unit's."]
    elif answer.bill["mtbf"].notna().any():
        notes = [f"Reliability and MTBF (in {problem.time_unit}) are one unit's."]
    else:
        notes = ["Reliability is one unit's."]
    if len(answer.bill) > len(problem.names):
        notes.append("A share of failures is the whole subsystem's, and stands on its first row.")
    if "rate_margin" in answer.bill and answer.bill["rate_margin"].notna().any():
        goal = "target" if answer.target == answer.goal else f"{problem.measure} limit"
        notes.append(f"Any one subsystem's failure rate may rise as shown before the {goal} is missed.")
    if problem.growth == "standard" and answer.bill["unit_price"].notna().any():
        notes.append("A row's cost includes connecting its units.")
    return " ".join(notes)


WHAT_IF = "What if every failure rate is twice as high?"


def doubled_rates(answer: Answer, plain: bool = False) -> Report:
    """The answer to WHAT_IF."""
    if answer.doubled_rates.same is None:
        return [*notes_on_doubled_rates(answer, plain)]
    hidden = set(answer.problem.resources) - {"cost", *answer.minimise}
    records = {
        label: {key: text for key, text in summaries.measures(design).items() if key not in hidden}
        for label, design in answer.doubled_cases.items()
    }
    return [summaries.rows_of("design", records), *notes_on_doubled_rates(answer, plain)]


def notes_on_doubled_rates(answer: Answer, plain: bool = False) -> list[str]:
    same, new, obstacle = answer.doubled_rates
    if same is None:
        return [f"That cannot be worked out: {obstacle}."]
    reached = probability(same.reliability, same.unreliability)
    notes = [f"This design's {same.problem.measure} is then {reached}."]
    if same.running != answer.design.running:
        notes.append("That is with the best number of its units running for those rates.")
    if obstacle and plain:
        notes.append("No answer was then found within the limits.")
    elif obstacle:
        notes.append(f"{summaries.capitalised(obstacle)}.")
    if new == same:
        notes.append("It is still the answer.")
    elif new:
        notes += _extra_for_target(answer, new) + [_changed_units(answer.design, new)]
    return notes


def _extra_for_target(answer: Answer, new: Design) -> list[str]:
    if answer.target is None:
        return []
    resource = answer.minimise[0]
    currency = answer.problem.currency
    extra = spent(resource, new.use[resource] - answer.design.use[resource], currency)
    price = f"costs {extra} more" if resource == "cost" else f"takes {extra} more {resource}"
    if new.feasible:
        return [f"To meet the target {price}."]
    over = [
        f"{name} is {spent(name, -spare, currency)} over its limit"
        for name, spare in new.slack.items()
        if spare < 0
    ]
    return [f"Without the limits, meeting the target {price}: {', '.join(over)}."]


def _changed_units(old: Design, new: Design) -> str:
    changed = [
        name
        for j, name in enumerate(old.problem.names)
        if old.parts[j] != new.parts[j] or old.strategy[j] != new.strategy[j]
    ]
    return f"The units change in: {named(changed)}." if changed else "The numbers of units stay the same."


def limits(answer: Answer) -> Report:
    """The slack in each limit, and what relaxing it would gain."""
    slack = summaries.slack_report(answer.problem, answer.slack)
    if answer.confidence:
        return [*slack, "What relaxing a limit would gain is not worked out under a confidence."]
    gains = summaries.relaxation_report(answer.problem, answer.relaxations, answer.minimise[0])
    return [*slack, "What relaxing one limit by 10% would gain:", *gains] if gains else slack
