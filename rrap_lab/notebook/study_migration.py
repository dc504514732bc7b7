"""Read the study files that earlier releases wrote. The file itself is never changed."""

import ast
from typing import TypeGuard

# Release 0.2 copied a notebook's code into the file, and had these in rrap_core.
_NOW_IN_THE_LAB = {"Custom", "Results", "check", "load_results", "pymoo_problem", "run_experiment"}
_SAVED = "The study that notebooks 03 to 07 show."  # how those releases began the file
_READER_OF_RECORDS = "__import__('importlib').import_module('rrap_core.model.records').from_old_record"


def migrated(code: ast.Module) -> ast.Module:
    """The code of a study file, in the names of this release."""
    imports = [alias for node in ast.walk(code) if isinstance(node, ast.Import) for alias in node.names]
    core_names = {alias.asname or alias.name for alias in imports if alias.name == "rrap_core"}
    if (ast.get_docstring(code) or "").startswith(_SAVED):
        for call in filter(_is_problem_record, ast.walk(code)):
            call.func = _expression(_READER_OF_RECORDS, call)
    return ast.fix_missing_locations(_MovedNames(core_names).visit(code))


def _is_problem_record(node: ast.AST) -> TypeGuard[ast.Call]:
    """Release 0.3 wrote a problem as its saved results do, and it must keep the meaning that it had then."""
    match node:
        case ast.Call(function, [ast.Dict(keys)], []) if ast.unparse(function) == "rr.Problem.from_dict":
            return {"'mission_time'", "'admission'"} <= {ast.unparse(key) for key in keys if key}
    return False


class _MovedNames(ast.NodeTransformer):
    def __init__(self, core_names: set[str]) -> None:
        self.core_names = core_names  # what the file calls rrap_core

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if ast.unparse(node.value) in self.core_names and node.attr in _NOW_IN_THE_LAB:
            node.value = _expression("__import__('rrap_lab')", node)
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.AST]:
        if node.module != "rrap_core":
            return [node]
        statements: list[ast.AST] = []
        for alias in node.names:
            module = "rrap_lab" if alias.name in _NOW_IN_THE_LAB else "rrap_core"
            statements.append(ast.copy_location(ast.ImportFrom(module, [alias], 0), node))
            if alias.name == "*":
                moved = [ast.alias(name) for name in sorted(_NOW_IN_THE_LAB)]
                statements.append(ast.copy_location(ast.ImportFrom("rrap_lab", moved, 0), node))
        return statements


def _expression(source: str, place: ast.AST) -> ast.expr:
    expression = ast.parse(source, mode="eval").body
    for node in ast.walk(expression):
        ast.copy_location(node, place)
    return expression
