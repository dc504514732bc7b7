"""Names as a user types them: lists with commas, `name(key=value, ...)`, and `module:name`.

Nothing here evaluates text. Only `imported` and `expanded` import, so give them what the user typed, and
never a name that was read from a problem file or a saved result.
"""

import ast
import importlib.util
import os
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from rrap_core.errors import InputError, unknown

_WORDS = {"true": True, "false": False, "none": None}
# A quote opens only at the start of a value, so the apostrophe of "Bob's parts.csv" is a plain character.
_QUOTED_OR_MARK = re.compile(r"""(?:^|(?<=[,=:(\[{]))\s*(?:'[^']*'|"[^"]*")|(?P<mark>[,()\[\]{}])""")
_OPTION = re.compile(r"\s*(?P<key>\w+)\s*=(?P<value>.*\S)\s*", re.DOTALL)
_IMPORT = re.compile(r"(?P<module>(?!\d)\w+(?:\.\w+)*?)(?:\.py)?:(?P<name>(?!\d)\w+)")

_sources: dict[str, tuple[Path, bytes]] = {}  # each module that was named: its file, and what that held


def _outer_marks(text: str) -> Iterator[tuple[int, str]]:
    """The place of each comma and bracket that stands within no quotes and no other brackets."""
    depth = 0
    for match in _QUOTED_OR_MARK.finditer(text):
        mark = match["mark"]
        if mark is None:
            continue
        if mark in ")]}":
            depth = max(depth - 1, 0)
        if depth == 0:
            yield match.start(), mark
        if mark in "([{":
            depth += 1


def _between_commas(text: str) -> list[str]:
    commas = [place for place, mark in _outer_marks(text) if mark == ","]
    starts = [0, *(place + 1 for place in commas)]
    items = [text[start:stop].strip() for start, stop in zip(starts, [*commas, len(text)], strict=True)]
    return [item for item in items if item]


def listed(value: Any) -> list[Any]:
    """The items of a list, or of text with commas between, or else the one item given.

    >>> listed("series, bridge(max_cost=60, max_weight=150)")
    ['series', 'bridge(max_cost=60, max_weight=150)']
    """
    if isinstance(value, Mapping):
        raise InputError("problems and algorithms go in a list, not a dict: pass its values")
    if not isinstance(value, str):
        return list(value) if isinstance(value, Iterable) else [value]
    if os.path.isfile(value):  # a file's name may hold a comma
        return [value]
    text = value.strip()
    if [place for place, _ in _outer_marks(text)] == [0, len(text) - 1] and text[0] in "[(":
        text = text[1:-1]
    return [_unquoted(item) for item in _between_commas(text)]


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if is_quoted else text


def parse(text: str) -> tuple[str, dict[str, Any]]:
    """A name, and the options in the brackets that end it. The path of a file that exists has no options.

    >>> parse("bridge(max_cost=60, strategy=standby)")
    ('bridge', {'max_cost': 60, 'strategy': 'standby'})
    """
    if os.path.isfile(text):
        return text, {}
    text = text.strip()
    brackets = [(place, mark) for place, mark in _outer_marks(text) if mark in "()"]
    if brackets and brackets[-1][1] == "(" and "=" in text[brackets[-1][0] :]:
        raise InputError(f"the options in {text!r} must end with a closing bracket")
    if len(brackets) < 2 or brackets[-2][1] != "(" or brackets[-1] != (len(text) - 1, ")"):
        return text, {}
    opening = brackets[-2][0]
    name = text[:opening].strip()
    return name, _options(name, text[opening + 1 : -1])


def _options(name: str, text: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for item in _between_commas(text):
        option = _OPTION.fullmatch(item)
        if not option:
            raise InputError(f"write each option of {name} as name=value, not {item!r}")
        key = option["key"]
        if key.lower() in map(str.lower, options):
            raise InputError(f"{key} is given twice in the options of {name}")
        options[key] = _value(option["value"].strip())
    return options


def _value(text: str) -> Any:
    """A number, True, False, None, or a list or dict as Python writes it. Anything else is text."""
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    if text[0] in "([{":
        with suppress(ValueError, SyntaxError, TypeError):
            return ast.literal_eval(text)
    return _WORDS.get(text.lower(), _unquoted(text))


def is_import(name: object) -> bool:
    """Whether it has the form `module:name`, and is not a path.

    >>> is_import("plant:problem"), is_import("C:problem"), is_import("C:/plant/problem.toml")
    (True, False, False)
    """
    match = _IMPORT.fullmatch(name.strip()) if isinstance(name, str) else None
    if not match or os.path.exists(match[0]):
        return False
    is_drive = len(match["module"]) == 1 and not os.path.isfile(f"{match['module']}.py")
    return not is_drive


def imported(text: str) -> Any:
    """What `module:name` names, in the working folder or else on the path. An edited file is read again."""
    module_name, _, name = text.strip().partition(":")
    module = _module(module_name.removesuffix(".py"))
    if not hasattr(module, name):
        public = [known for known in vars(module) if not known.startswith("_")]
        raise InputError(f"{text}: {unknown('name', name, public)}")
    return getattr(module, name)


def expanded(value: Any) -> list[Any]:
    """As `listed`, but a `module:name` that names a list gives way to that list's items."""
    items: list[Any] = []
    for item in listed(value):
        named = imported(item) if is_import(item) else None
        items += named if isinstance(named, list | tuple) else [item]
    return items


def imported_one(text: str, kind: str) -> Any:
    """As `imported`, where one problem or one algorithm is needed."""
    named = imported(text)
    if not isinstance(named, list | tuple):
        return named
    if len(named) != 1:
        raise InputError(f"{text} is a list of {len(named)}, and one {kind} is needed here")
    return named[0]


def _module(name: str) -> ModuleType:
    folder = os.getcwd()
    importlib.invalidate_caches()  # the file may have been written a moment ago
    _forget_if_outdated(name, folder)
    sys.path.insert(0, folder)
    try:
        module = importlib.import_module(name)
    except (Exception, SystemExit) as error:
        raise InputError(_why_not_imported(name, folder, error)) from error
    finally:
        sys.path.remove(folder)
    if (
        folder not in sys.path
    ):  # last, where it hides nothing: the module's functions may import its neighbours
        sys.path.append(folder)
    file = _file_of(module)
    if file and file.suffix == ".py" and file.is_file():
        _sources[name] = file, file.read_bytes()
    return module


def _file_of(module: ModuleType) -> Path | None:
    file = getattr(module, "__file__", None)
    return Path(file).resolve() if file else None


def _forget_if_outdated(name: str, folder: str) -> None:
    """Python imports a module once, so it would miss an edit, or a file of that name in another folder."""
    if name not in sys.modules:
        return
    loaded = _file_of(sys.modules[name])
    spec = None if "." in name else PathFinder.find_spec(name, [folder])
    here = Path(spec.origin).resolve() if spec and spec.origin else None
    is_hidden = here is not None and here != loaded
    if name not in _sources:
        if is_hidden:
            raise InputError(f"Python has another module called {name}: give {here} a different name")
        return
    file, source = _sources[name]
    if is_hidden or not file.is_file() or file.read_bytes() != source:
        del sys.modules[name]
        with suppress(OSError):  # bytecode is dated to the second, and so can outlive an edit
            os.remove(importlib.util.cache_from_source(str(file)))


def _why_not_imported(name: str, folder: str, error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
        return (
            f"there is no {name.replace('.', os.sep)}.py in {folder}, and no module {name} on Python's path"
        )
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == "<module>"]
    place = f" at line {frames[0].lineno}" if frames else ""
    return f"importing {name} failed{place}: {type(error).__name__}: {error}"
