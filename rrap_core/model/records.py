"""A problem as JSON values, for saved results and for the keys of stored runs."""

from collections.abc import Mapping
from typing import Any

from rrap_core.model.functions import Unsaved
from rrap_core.model.problem import Problem
from rrap_core.model.unanswerable import mix_is_idle
from rrap_core.model.unit import lives_disagree


def to_record(problem: Problem) -> dict[str, Any]:
    """As `to_dict`, but a function is its name and its present fingerprint, which may be None."""
    record = problem.to_dict()
    for row, part in zip(record["subsystems"], problem.all_parts, strict=True):
        for key, function in part.functions.items():
            row[key] = {"function": function.name, "fingerprint": function.fingerprint()}
    return record


def from_record(record: Mapping[str, Any]) -> Problem:
    """The problem that was recorded. If it had functions, it can be shown but not evaluated."""
    rows = [{key: _restored(value) for key, value in row.items()} for row in record["subsystems"]]
    return Problem.from_dict({**record, "subsystems": rows})


def _restored(value: Any) -> Any:
    if isinstance(value, Mapping):
        return Unsaved(value["function"], value["fingerprint"])
    return value


def from_old_record(record: Mapping[str, Any]) -> Problem:
    """A problem from results of formats 1 to 3, with the meaning that it had then.

    Those always hold the mission time and the caps that were used, whether or not the user gave them.
    """
    rows = [dict(row) for row in record["subsystems"]]
    content = {**record, "subsystems": rows}
    if any(row.get("owned") for row in rows):
        content.setdefault("mix", False)  # owned parts did not mix unless asked
    for row in rows:
        if lives_disagree(row, content.get("time_unit", "h")):
            del row["fit"]  # the mtbf was used
    caps = {row.get("n_max") for row in rows}
    if "n_max" not in content and len(caps) == 1:  # so that a benchmark equals today's, which has one cap
        content["n_max"] = caps.pop()
        for row in rows:
            row.pop("n_max", None)
    problem = Problem.from_dict(content)
    if mix_is_idle(problem.subsystems):
        for row in rows:  # `mix` had no effect there, and is now refused
            row.pop("mix", None)
        return Problem.from_dict(content | {"mix": False})
    return problem
