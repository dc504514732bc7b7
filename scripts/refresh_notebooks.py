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
from rrap_lab.cli.reproduce import choose_notebooks
from rrap_lab.show.writing import write_whole

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
README_FIGURE = "<table_05_beside_paper>"


def refresh(path, folder):
    notebook = execute(path, folder / path.name, {}, folder)
    make_static(notebook)
    notebook.metadata, notebook.nbformat_minor = nbformat.from_dict(METADATA), 5
    local_paths = [
        str(place) for place in (folder, folder.resolve(), PACKAGE, sys.prefix) if len(Path(place).parts) > 2
    ]
    for number, cell in enumerate(notebook.cells, 1):
        tags = cell.metadata.get("tags", [])
        for output in cell.get("outputs", []):
            text = output.get("text") or output.get("data", {}).get("text/plain", "")
            if output.get("name") == "stderr":
                raise NotebookFailed(f"{path.stem}: cell [{cell.execution_count}] wrote to stderr: {text}")
            if any(place in text for place in local_paths):
                raise NotebookFailed(f"{path.stem}: cell [{cell.execution_count}] shows a local path: {text}")
            if text == README_FIGURE and path.resolve().parent == NOTEBOOKS:
                write_whole(
                    {NOTEBOOKS.parent / "docs" / "table5.png": base64.b64decode(output.data["image/png"])}
                )
            if text == WIDGET_NOTE and "nbval-ignore-output" not in tags:
                tags.append("nbval-ignore-output")
        kept = {"tags": tags, "jupyter": cell.metadata.get("jupyter")}
        cell.id, cell.metadata = f"cell-{number}", {key: value for key, value in kept.items() if value}
    write_whole({path: (nbformat.writes(notebook) + "\n").encode()})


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
