"""A hash of the code that a result depends on: the key of cached kernels and of stored runs."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from rrap_core._plumbing.shipped import PACKAGE, is_ours

# They only tell the user something, or say where a name is, so no result depends on them.
_REPORTING = {f"rrap_core.{name}" for name in ("errors", "_lab", "_plumbing.messages", "_plumbing.progress")}


def _file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


def _drop_docstrings(node: ast.Module | ast.ClassDef | ast.FunctionDef) -> None:
    if ast.get_docstring(node, clean=False):
        del node.body[0]
    for child in node.body:
        if isinstance(child, ast.ClassDef | ast.FunctionDef):
            _drop_docstrings(child)


@cache
def _read(module: str) -> tuple[str, set[str]]:
    """A module's code, less its comments and docstrings, and the modules of ours that it imports."""
    tree = ast.parse(_file(module).read_bytes())
    imported = set()
    _drop_docstrings(tree)
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module and is_ours(node.module):
            imported |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return ast.dump(tree), {name for name in imported - _REPORTING if _file(name).is_file()}


def dependencies(module: str) -> list[str]:
    """One of our modules, and all of ours that it imports at its top, however indirectly."""
    found = [module]
    for name in found:
        found += sorted(_read(name)[1].difference(found))
    return found


@cache
def source_digest(module: str) -> str:
    code = "".join(_read(name)[0] for name in dependencies(module))
    return hashlib.sha256(code.encode()).hexdigest()[:16]
