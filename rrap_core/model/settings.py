"""The keys at the top of a problem file."""

from typing import Any

from rrap_core._plumbing.checks import amount, clean_name, one_of
from rrap_core.errors import InputError
from rrap_core.model.limits import ADMISSION, LIMITS, read_limit, read_named_limits
from rrap_core.model.subsystem import CHECKS, INHERITED
from rrap_core.model.unit import HOURS, read_time
from rrap_core.structure.forms import FORMS, read_form

# A problem leaves these out of its file when they are at their defaults.
OPTIONAL_KEYS = (*INHERITED, "error_factor", "measure", "rate_factor", "time_unit")
TOP_KEYS = ("name", "mission_time", "growth", *FORMS, *OPTIONAL_KEYS, "subsystems")
_WORDS = {
    "measure": ("reliability", "availability"),
    "time_unit": tuple(HOURS),
    "growth": ("standard", "linear"),
}


def read_settings(given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The top-level keys, checked. None stands for a key's default."""
    values: dict[str, Any] = {"name": clean_name(given["name"]), "limits": read_named_limits(given["limits"])}
    for key in (*OPTIONAL_KEYS, "growth"):
        if given[key] in (None, ""):
            values[key] = defaults[key]
        elif key in _WORDS:
            values[key] = one_of(key, given[key], _WORDS[key])
        else:
            values[key] = CHECKS.get(key, amount)(key, given[key])
    values["mission_time"] = read_time(given["mission_time"], values["time_unit"])
    for label, fields in ("the {} limit", LIMITS), ("{} in [admission]", ADMISSION):
        for key, field in fields.items():
            values[field] = read_limit(label.format(key), key, given[field])
    forms = [form for form in FORMS if given[form] is not None]
    if len(forms) > 1:
        raise InputError(f"give only one of structure, paths and edges, not {' and '.join(forms)}")
    return values | {form: read_form(form, given[form]) for form in forms}
