"""The three ways to say how subsystems are connected: checked, and compiled to one decision diagram."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from rrap_core._plumbing.arrays import Ints
from rrap_core._plumbing.checks import clean_name, shown
from rrap_core.errors import InputError, unknown
from rrap_core.structure.decision_diagram import Diagram, run
from rrap_core.structure.edges import SINK, SOURCE, add_network
from rrap_core.structure.expression import Gate, leaves, parse
from rrap_core.structure.paths import tree_of_paths

FORMS = ("structure", "paths", "edges")
MAX_PATHS = 10_000
MAX_MENTIONS = 1_000_000

Lists = tuple[tuple[str, ...], ...]


def read_form(form: str, value: Any) -> str | Lists:
    """The value of `structure`, `paths` or `edges`, in a shape that can be hashed."""
    if form != "structure":
        return _read_lists(form, value)
    if not isinstance(value, str):
        example = '"series(a, parallel(b, c))"'
        raise InputError(f"structure must be text such as {example}, not {shown(value)}")
    return value


def _read_lists(form: str, value: Any) -> Lists:
    example = '[["a", "b"], ["c"]]' if form == "paths" else '[["source", "a"], ["a", "sink"]]'
    lists = []
    for item in _listed(value) or [value]:
        names = _listed(item)
        if not names or (form == "edges" and len(names) != 2):
            raise InputError(f"{form} must be lists of names, as in {example}; {shown(item)} does not fit")
        lists.append(names)
    if form == "paths" and len(lists) > MAX_PATHS:
        raise InputError(f"there are {len(lists):,} paths and the limit is {MAX_PATHS:,}; give edges instead")
    if sum(map(len, lists)) > MAX_MENTIONS:
        raise InputError(f"{form} hold more than {MAX_MENTIONS:,} names, the limit")
    try:
        return tuple(tuple(map(clean_name, names)) for names in lists)
    except InputError as error:
        raise InputError(f"{form}: {error}") from None


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else []


@lru_cache(maxsize=16)  # varying a limit leaves the structure as it was
def compile_structure(names: tuple[str, ...], form: str | None, value: Any) -> Ints:
    """The decision diagram of a structure in one of the FORMS, or of a series system if `form` is None."""
    diagram = Diagram()
    if form == "edges":
        for end in {SOURCE, SINK}.intersection(names):
            message = f"with edges, {end!r} is an end of the diagram; give the subsystem another name"
            raise InputError(message, "name", names.index(end))
        _match(form, [name for edge in value for name in edge], names, (SOURCE, SINK))
        return diagram.array(add_network(diagram, value), names)
    if form == "paths":
        _match(form, [name for path in value for name in path], names)
        tree = tree_of_paths(value)
    else:
        tree = parse(value) if form else Gate(len(names), names)
        _match("structure", list(leaves(tree)), names)
    return diagram.array(run(diagram.add(tree)), names)


def _match(form: str, used: list[str], names: tuple[str, ...], ends: tuple[str, ...] = ()) -> None:
    known = {*names, *ends}
    present = set(used)
    for name in used:
        if name not in known:
            raise InputError(f"{form}: {unknown('subsystem', name, names + ends)}")
    for index, name in enumerate(names):
        if name not in present:
            raise InputError(
                f"subsystem {name!r} is not in the {form}; add it there or remove it", "name", index
            )
