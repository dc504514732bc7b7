"""The folder that `rrap reproduce` fills. Its own files are replaced, and any other file is kept."""

import json
import re
from pathlib import Path
from typing import Any

import nbformat

from rrap_core.errors import InputError
from rrap_lab.cli.front_page import front_page
from rrap_lab.cli.notebooks import choose_notebooks
from rrap_lab.cli.pages import PLOTLY_SCRIPT, has_live_figures, page, plotly_script, title
from rrap_lab.notebook.publish import RECORD, free_stem, published
from rrap_lab.show.rendering import csv_bytes
from rrap_lab.show.writing import replace_files, write_files

GENERATOR = b'<meta name="generator" content="rrap reproduce">'  # in each of our pages
_INDEX = "index.html"


class ReportFolder:
    """It remembers what earlier reproductions left, so that some notebooks can be run again alone."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notebooks: dict[str, Any] = {}
        foreign = "is not from an earlier reproduction: move it, or choose another --out"
        index = path / _INDEX
        if index.exists() and GENERATOR not in index.read_bytes():
            raise InputError(f"{index} {foreign}")
        self._own = {_INDEX, PLOTLY_SCRIPT} if index.exists() else set()
        for source in choose_notebooks():
            name = f"notebooks/{source.name}"
            if _is_ours(path / name):
                self.notebooks[source.stem] = nbformat.read(path / name, 4)
                self._own |= {name, f"{source.stem}.html", *_files_of(self.notebooks[source.stem])}
            elif (path / name).exists():
                raise InputError(f"{path / name} {foreign}")
            if _is_ours(path / _failed(source.stem)):
                self._own.add(_failed(source.stem))

    def add(self, name: str, notebook: Any, files: dict[str, bytes]) -> None:
        """Put in a notebook that ran to its end, with its tables and the files that it wrote."""
        contents, tables = _contents(notebook)
        files = tables | files
        notebook.metadata[RECORD].update(files=sorted(files), contents=contents)
        self._write(files | {f"notebooks/{name}.ipynb": nbformat.writes(notebook).encode()})
        earlier = _files_of(self.notebooks[name]) if name in self.notebooks else set()
        self.notebooks[name] = notebook
        stale = earlier.difference(*map(_files_of, list(self.notebooks.values())))
        for file in stale | ({_failed(name)} & self._own):
            (self.path / file).unlink(missing_ok=True)

    def add_failed(self, name: str, notebook: Any) -> Path:
        """Keep a notebook as far as it ran. What it left when it last succeeded stays."""
        self._write({_failed(name): nbformat.writes(notebook).encode()})
        return self.path / _failed(name)

    def write_pages(self) -> None:
        notebooks = dict(sorted(self.notebooks.items()))
        if not notebooks:
            return
        titles = {name: title(name, notebook) for name, notebook in notebooks.items()}
        files = {f"{name}.html": page(name, notebooks[name], titles).encode() for name in notebooks}
        files[_INDEX] = front_page(notebooks, self.path).encode()
        if any(map(has_live_figures, notebooks.values())):
            files[PLOTLY_SCRIPT] = plotly_script()
        self._write(files)

    def _write(self, files: dict[str, bytes]) -> None:
        contents = {self.path / name: content for name, content in files.items()}
        theirs = [self.path / name for name in files.keys() - self._own if (self.path / name).is_file()]
        try:
            for folder in {path.parent for path in contents}:
                folder.mkdir(parents=True, exist_ok=True)
            written = write_files({path: contents.pop(path) for path in sorted(theirs)})
            if written.kept:
                print(written)
            replace_files(contents)
        except OSError as error:
            advice = (
                "If another program has it open, close it. " if isinstance(error, PermissionError) else ""
            )
            raise InputError(
                f"cannot write {error.filename}: {error.strerror}. {advice}The runs so far are stored."
            ) from None
        self._own.update(files)


def _failed(name: str) -> str:
    return f"notebooks/{name}.failed.ipynb"


def _is_ours(notebook: Path) -> bool:
    try:
        return RECORD in json.loads(notebook.read_bytes())["metadata"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return False


def _files_of(notebook: Any) -> set[str]:
    """What a notebook's record lists. We may delete these, so no name is believed that leads elsewhere."""
    listed = notebook.metadata[RECORD].get("files", [])
    return {name for name in listed if re.fullmatch(r"(tables|figures|answer)/[\w-]+\.\w+", name)}


def _contents(notebook: Any) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
    """What the index may show of a notebook, in its order, and the files of its tables."""
    contents = []
    files: dict[str, bytes] = {}
    for record, data in published(notebook):
        entry = dict(record)
        if entry["kind"] == "tables":
            stem = free_stem(entry["name"], [Path(name).stem for name in files])
            files[f"tables/{stem}.csv"] = csv_bytes(json.loads(entry.pop("rows")))
            files[f"tables/{stem}.tex"] = entry.pop("latex").encode()
            html = data["text/html"]
            entry.update(name=stem, html=html[html.index("<div") :])  # the index sets the caption itself
        contents.append(entry)
    return contents, files
