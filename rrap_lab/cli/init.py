"""`rrap init`: copy the notebooks, the homework and the example files, never overwriting."""

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core.errors import InputError
from rrap_lab.show.writing import as_folder, write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", help="where to copy them; files already there stay as they are"
    )
    parser.add_argument("--student", action="store_true", help="leave out the lessons' outputs")


def _without_outputs(path: Path) -> bytes:
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return f"{nbformat.writes(notebook)}\n".encode()


def run(args: argparse.Namespace) -> None:
    folder = as_folder("DIR", args.folder)
    lessons = sorted(NOTEBOOKS.glob("*.ipynb"))
    homework = sorted(NOTEBOOKS.glob("homework/[!.]*/*.ipynb"))
    read = _without_outputs if args.student else Path.read_bytes
    copies = {folder / path.relative_to(NOTEBOOKS): read(path) for path in lessons + homework}
    for path in sorted((DATA / "examples").glob("[!.]*.*")):
        copies[folder / "examples" / path.name] = path.read_bytes()
    if args.student:
        for path in sorted(folder.glob("*/[!.]*/*.ipynb")):  # as in a teacher's course
            if b"### BEGIN SOLUTION" in path.read_bytes():
                raise InputError(f"{path} holds solutions, and would stay: give students another folder")

    kept = [target for target in copies if os.path.lexists(target)]
    for target, content in copies.items():
        if target in kept:
            print(f"Kept {target}, which is already there.")
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            write_files({target: content})
    # By this interpreter, since another `jupyter` on the path may not have the package.
    command = [sys.executable, "-m", "jupyterlab", str(folder / lessons[0].name)]
    print(f"Copied {len(copies) - len(kept)} files to {folder}. To start JupyterLab:")
    print(f"  {subprocess.list2cmdline(command) if os.name == 'nt' else shlex.join(command)}")
