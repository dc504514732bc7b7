"""Run the notebooks, and store their outputs in place with nothing that belongs to this machine or this run.

Usage: python scripts/refresh_notebooks.py [NOTEBOOK ...], by number, name or path. With none, all of them.
"""

import base64
import sys
import tempfile
from pathlib import Path

import nbformat

from rrap_core._plumbing.shipped import NOTEBOOKS, PACKAGE
from rrap_core.errors import InputError
from rrap_lab.cli.execute import WIDGET_NOTE, NotebookFailed, execute, make_static
from rrap_lab.cli.notebooks import choose_notebooks
from rrap_lab.notebook.publish import published
from rrap_lab.show.writing import replace_files

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
README_FIGURE = "<headline>"
LARGEST = 1_500_000  # bytes


def check_outputs(name, cell, folder):
    places = [folder, folder.resolve(), PACKAGE, Path(sys.prefix)]
    local_paths = [str(place) for place in places if len(place.parts) > 2]
    for output in cell.get("outputs", []):
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        if output.get("name") == "stderr":
            raise NotebookFailed(f"{name}: cell [{cell.execution_count}] wrote to stderr: {text}")
        if any(place in text for place in local_paths):
            raise NotebookFailed(f"{name}: cell [{cell.execution_count}] shows a local path: {text}")


def keep_only_our_metadata(cell):
    tags = cell.metadata.get("tags", [])
    texts = [output.get("data", {}).get("text/plain") for output in cell.get("outputs", [])]
    if WIDGET_NOTE in texts and "nbval-ignore-output" not in tags:
        tags.append("nbval-ignore-output")
    kept = {"tags": tags, "jupyter": cell.metadata.get("jupyter")}
    cell.metadata = {key: value for key, value in kept.items() if value}


def refresh(path, folder):
    notebook = execute(path, folder / path.name, {}, folder)
    make_static(notebook)
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells, 1):
        check_outputs(path.stem, cell, folder)
        keep_only_our_metadata(cell)
        cell.id = f"cell-{number}"
    files = {path: (nbformat.writes(notebook) + "\n").encode()}
    if len(files[path]) >= LARGEST:
        size = f"{len(files[path]):,} bytes, and must stay under {LARGEST:,}"
        raise NotebookFailed(f"{path.stem} would take {size}: show fewer runs or smaller figures")
    for _, data in published(notebook):
        if data["text/plain"] == README_FIGURE and path.resolve().parent == NOTEBOOKS:
            files[NOTEBOOKS.parent / "docs" / "headline.png"] = base64.b64decode(data["image/png"])
    replace_files(files)


def main(names):
    try:
        paths = [Path(name) for name in names if Path(name).is_file()]
        others = [name for name in names if not Path(name).is_file()]
        paths += choose_notebooks(others) if others or not names else []
        # One new folder for all: every run is computed afresh, but only once.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            for path in paths:
                print(path.stem, flush=True)
                refresh(path, Path(folder))
    except (InputError, NotebookFailed) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(sys.argv[1:])
