"""The numbered notebooks, and the parameters that each declares."""

import json
from pathlib import Path
from typing import Any

from rrap_core._plumbing.shipped import NOTEBOOKS
from rrap_core.errors import InputError, unknown
from rrap_lab.notebook.parameters import assignments

OF_THE_STUDY = ("03", "04", "05", "06", "07")  # these show one study, and so share its stored runs


def choose_notebooks(wanted: list[str] | None = None) -> list[Path]:
    """The shipped notebooks with these numbers or names, in their own order. None means all."""
    shipped = {path.stem: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    if not shipped:
        raise InputError(f"there are no notebooks in {NOTEBOOKS}: install the package again")
    by_alias = {alias: stem for stem in shipped for alias in (stem, *stem.split("_", 1))}
    chosen = set()
    for name in ",".join(wanted or shipped).split(","):
        alias = Path(name.strip()).name.removesuffix(".ipynb").lower().zfill(2)
        if alias not in by_alias:
            raise InputError(unknown("notebook", name.strip(), shipped))
        chosen.add(by_alias[alias])
    return [path for stem, path in shipped.items() if stem in chosen]


def number_of(path: Path) -> str:
    return path.stem.partition("_")[0]


def parameters_cell(notebook: Any) -> Any:
    """The cell after which papermill sets its values, or None."""
    tagged = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", [])]
    return tagged[0] if tagged else None


def declared(path: Path) -> dict[str, Any]:
    """A notebook's parameters, each with its default. One that is not a literal is `...`."""
    from IPython.core.inputtransformer2 import TransformerManager

    cell = parameters_cell(json.loads(path.read_bytes()))
    code = TransformerManager().transform_cell("".join(cell["source"])) if cell else ""  # it may have a %run
    try:
        return assignments(code)
    except SyntaxError as error:
        raise InputError(f"{path.name}, line {error.lineno} of its parameters: {error.msg}") from None
