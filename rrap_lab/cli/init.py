"""`rrap init`: copy the notebooks and the example files, never overwriting."""

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_lab.show.writing import as_folder, write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", help="where to copy them; files already there stay as they are"
    )


def run(args: argparse.Namespace) -> None:
    folder = as_folder("DIR", args.folder)
    notebooks = sorted(NOTEBOOKS.glob("*.ipynb"))
    copies = {folder / path.name: path for path in notebooks}
    copies |= {folder / "examples" / path.name: path for path in sorted((DATA / "examples").glob("[!.]*.*"))}
    kept = [target for target in copies if os.path.lexists(target)]
    for target, source in copies.items():
        if target in kept:
            print(f"Kept {target}, which is already there.")
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(
                {target: source.read_bytes()}
            )  # the bytes alone: the installed files may be read-only
    # By this interpreter, since another `jupyter` on the path may not have the package.
    command = [sys.executable, "-m", "jupyterlab", str(Path(folder, *(path.name for path in notebooks[:1])))]
    print(f"Copied {len(copies) - len(kept)} files to {folder}. To start JupyterLab:")
    print(f"  {subprocess.list2cmdline(command) if os.name == 'nt' else shlex.join(command)}")
