"""The keys at the top of a problem file."""

from collections.abc import Iterable, Mapping
from typing import Any

from rrap_core._plumbing.checks import amount, clean_name, one_of, shown
from rrap_core.errors import InputError, MisplacedKey, unknown
from rrap_core.model.limits import ADMISSION, LIMITS, read_limit, read_named_limits, with_limits
from rrap_core.model.subsystem import CHECKS, INHERITED
from rrap_core.model.times import HOURS, read_time
from rrap_core.structure.forms import FORMS, read_form

# A problem leaves these out of its file when they are at their defaults.
OPTIONAL_KEYS = (*INHERITED, "error_factor", "measure", "rate_factor", "time_unit")
TOP_KEYS = ("name", "mission_time", "growth", *FORMS, *OPTIONAL_KEYS, "subsystems")
_WORDS = {
    "measure": ("reliability", "availability"),
    "time_unit": tuple(HOURS),
    "growth": ("standard", "linear"),
}


def fields_of(content: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a `Problem`, from the keys and the tables of a problem file."""
    admission = content.get("admission", {}) if isinstance(content, Mapping) else {}
    _check_keys("", content, (*TOP_KEYS, "limits", "admission"))
    _check_keys(" in [admission]", admission, tuple(ADMISSION))
    values: dict[str, Any] = {"name": "system", "subsystems": ()}
    values |= {key: content[key] for key in TOP_KEYS if key in content}
    values |= {ADMISSION[key]: value for key, value in admission.items()}
    values = with_limits(values, content.get("limits", {}))
    refuse_misplaced(values["limits"])
    return values


def _check_keys(place: str, content: object, known: tuple[str, ...]) -> None:
    if not isinstance(content, Mapping):
        raise InputError(f"expected keys with values{place}, not {shown(content)}")
    for key in content:
        if key in known:
            continue
        refuse_misplaced([key])
        for name, field in LIMITS.items():
            if key in (name, field):
                raise InputError(f"unknown key{place} {key!r}; write it as {name!r} under [limits]")
        raise InputError(unknown(f"key{place}", key, known))


def refuse_misplaced(keys: Iterable[str]) -> None:
    """Refuse a key of the whole problem among those of something else."""
    for key in keys:
        if key in TOP_KEYS:
            raise MisplacedKey(f"{key} belongs to the whole problem", key)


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
    for key, field in LIMITS.items():
        values[field] = read_limit(f"the {key} limit", key, given[field])
    for key, field in ADMISSION.items():
        values[field] = read_limit(f"{key} in [admission]", key, given[field])
    forms = [form for form in FORMS if given[form] is not None]
    if len(forms) > 1:
        raise InputError(f"give only one of structure, paths and edges, not {' and '.join(forms)}")
    return values | {form: read_form(form, given[form]) for form in forms}
