"""One digest of a user's function or object, which changes whenever what it computes might."""

import copyreg
import dis
import hashlib
import importlib
import importlib.util
import random
import sys
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np

from rrap_core._plumbing.shipped import PACKAGE, is_ours

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_PICKLE_PROTOCOL = 4
# Code that uses one of these names may read a file, or a variable that it does not name.
_READS_ELSEWHERE = {
    *("open", "read_text", "read_bytes", "load", "loadtxt", "genfromtxt", "fromfile", "loadmat"),
    *("read_csv", "read_excel", "read_json", "read_parquet", "read_pickle", "read_table"),
    *("load_problem", "load_results", "environ", "getenv", "input", "subprocess", "ctypes"),
    *("eval", "exec", "globals", "import_module", "__import__"),
}
# What Python itself keeps in a module or a class. None of it changes a result.
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__package__", "__path__", "__spec__"),
    *("__doc__", "__module__", "__firstlineno__", "__annotations__", "__warningregistry__"),
    *("__slotnames__", "_abc_impl", "__dataclass_fields__", "__orig_bases__"),
}


class _Undigestible(Exception):
    pass


def fingerprint(value: object) -> str | None:
    """A digest that is the same in every process, or None if `value` holds something that has none.

    For a function it covers the code, the defaults, the closure, and the globals and modules that the code
    reads, through every helper. For another object it covers the class and the state that pickle would save.
    An installed library counts by its version. A function's name, file and comments do not count.

    It is of the value as it is now: a function that fills a global list has another digest after a call.
    """
    try:
        return _Digest({}).of(sys.version_info[:2], value)
    except Exception:  # an object refuses to be pickled with whatever error it likes
        return None


def _is_installed(package: str, place: Path) -> bool:
    if "site-packages" in place.parts or "dist-packages" in place.parts:
        return True
    is_standard = package in sys.stdlib_module_names or package.startswith("_sysconfigdata")
    return is_standard and place.is_relative_to(sys.base_prefix)


@cache
def _library_version(package: str) -> str | None:
    """What identifies the code of a top-level package, or None if the user may be editing it."""
    if is_ours(package):
        sources = sorted((PACKAGE.parent / package).rglob("*.py"))
        return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    if package == "__main__":
        return None
    module = sys.modules.get(package)
    spec = module.__spec__ if module else importlib.util.find_spec(package)
    if spec is None:
        return None
    if spec.origin in ("built-in", "frozen"):
        return "python"
    place = Path(spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
    if not _is_installed(package, place):
        return None
    if package in sys.stdlib_module_names:
        return "python"
    try:
        installed = metadata.distribution(package)
    except metadata.PackageNotFoundError:  # it is installed under another name
        return getattr(importlib.import_module(package), "__version__", None)
    if installed.read_text("direct_url.json") and installed.read_text("INSTALLER") != "conda":
        return installed.read_text("RECORD")  # from a folder, where the files change and the version not
    return installed.version


def _version_of(module: str | None) -> str | None:
    return _library_version(module.partition(".")[0]) if module else None


def users_modules() -> list[str]:
    """The names of the Python files that are imported, and belong to no library."""
    names = []
    for name, module in list(sys.modules.items()):
        facts = vars(module) if isinstance(module, ModuleType) else {}  # a lazy module must not be woken
        file = facts.get("__file__")
        is_python = facts.get("__name__") == name and isinstance(file, str) and file.endswith(".py")
        if is_python and not is_ours(name) and not _is_installed(name.partition(".")[0], Path(str(file))):
            names.append(name)
    return names


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _imported(name: str) -> object:
    """What stands for an import inside a function. A library need not be loaded for that."""
    if not name:
        raise _Undigestible
    return _version_of(name) or importlib.import_module(name)


def _read_by(function: FunctionType) -> dict[str, object]:
    """The globals that a function reads, and the modules that it imports."""
    read: dict[str, object] = {}
    for step in _instructions(function.__code__):
        if step.opcode not in dis.hasname:
            continue
        name = step.argval
        is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and name in function.__globals__
        if is_global:
            read[name] = function.__globals__[name]
        if step.opname == "IMPORT_NAME":
            read[f"import {name}"] = _imported(name)
        is_a_number = is_global and isinstance(read[name], int | float)  # such as `load`
        if name in _READS_ELSEWHERE and not is_a_number:
            raise _Undigestible
    return read


def _function_parts(function: FunctionType) -> list[object]:
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    own = [function.__code__, function.__defaults__, function.__kwdefaults__, closure, vars(function)]
    home = function.__globals__.get("__name__")
    version = _version_of(home)
    if version is None:
        return [*own, _read_by(function)]
    if "<locals>" in function.__code__.co_qualname:  # a library made it, perhaps around the user's values
        return [*own, home, version]
    return [home, function.__qualname__, version]


def _code_parts(code: CodeType) -> list[object]:
    arguments = [code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags]
    names = [code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars]
    return [code.co_code, code.co_exceptiontable, code.co_consts, arguments, names]


def _contents(namespace: Mapping[str, object]) -> list[object]:
    return [(name, namespace[name]) for name in sorted(namespace) if name not in _BOOKKEEPING]


def _object_parts(value: Any) -> list[object]:
    """What pickle would save of it."""
    kind = type(value)
    if _version_of(kind.__module__) and hasattr(value, "__wrapped__"):  # as by Numba, or a cache
        return [kind, value.__wrapped__]
    reducer = copyreg.dispatch_table.get(kind)
    reduced: Any = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    if isinstance(reduced, str):  # pickle would save only its name
        home = getattr(value, "__module__", None) or kind.__module__
        if version := _version_of(home):
            return [home, reduced, version]
        raise _Undigestible
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if len(parts) > 2 and isinstance(parts[2], dict):
        parts[2] = {
            name: item
            for name, item in parts[2].items()
            if not isinstance(getattr(kind, str(name), None), cached_property)
        }
    return parts


def _parts(value: Any) -> Iterable[object]:
    """The values that decide what this one does."""
    if type(value) is list:
        return value
    if type(value) in (dict, MappingProxyType):
        return value.items()
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, CodeType):
        return _code_parts(value)
    if isinstance(value, ModuleType):
        version = _version_of(value.__name__)
        return [value.__name__, version] if version else _contents(vars(value))
    if isinstance(value, type):
        if version := _version_of(value.__module__):
            return [value.__module__, value.__qualname__, version]
        return [value.__bases__, _contents(vars(value))]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, GetSetDescriptorType | MemberDescriptorType):
        return [value.__name__]
    if any(value is getattr(draw, "__self__", None) for draw in (random.random, np.random.random)):
        return []  # a global generator, which each run seeds, and which SciPy's distributions hold
    return _object_parts(value)


class _Digest:
    def __init__(self, seen: dict[int, tuple[int, object]]) -> None:
        self._hash = hashlib.sha256()
        self._seen = seen  # by id: when each was met, and itself, so that no other takes its id

    def of(self, *values: object) -> str:
        self._add(values)
        return self._hash.hexdigest()

    def _write(self, text: str) -> None:
        self._hash.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))

    def _add(self, value: Any) -> None:
        kind = type(value)
        if kind is bytes:
            self._write(f"bytes {hashlib.sha256(value).hexdigest()}")
        elif kind in _PLAIN:
            self._write(repr(value))
        elif kind is tuple:
            self._add_all("tuple", value)
        elif kind in (set, frozenset):  # their order differs between processes
            self._add_all("set", sorted(_Digest(dict(self._seen)).of(item) for item in value))
        elif id(value) in self._seen:
            self._write(f"again {self._seen[id(value)][0]}")
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_all(kind.__name__, _parts(value))

    def _add_all(self, label: str, values: Iterable[object]) -> None:
        self._write(f"{label}(")
        for value in values:
            self._add(value)
        self._write(")")
