"""`rrap reproduce`: run the notebooks, and leave their tables, figures and pages."""

import argparse
import json
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count
from pathlib import Path
from typing import Any

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS, PACKAGE
from rrap_core.errors import InputError, unknown
from rrap_core.problem_file import problem_path
from rrap_lab.cli.problem_flags import printed_notices
from rrap_lab.experiment.running import listed
from rrap_lab.experiment.workers import connected, usable_cores
from rrap_lab.notebook.parameters import (
    CARRIED,
    CHANGES,
    PARAMETERS,
    assigned_names,
    converted,
    is_open,
    settings,
)
from rrap_lab.notebook.study_file import STUDY_FILE
from rrap_lab.show.writing import as_folder, write_whole

WRITTEN = {"out": "answer/design", "runs_file": "tables/sweep_runs.csv"}  # these parameters' places in --out
GENERATOR = b'<meta name="generator" content="rrap reproduce">'  # in each of our pages
FRONTS_FIRST = "06"  # it stores the true fronts that 07 reads, so it starts well ahead
MOST_AT_ONCE = 4  # notebooks, each of which may hold a gigabyte


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", default="reproduction", metavar="DIR", help="default: %(default)s")
    parser.add_argument(
        "--only", nargs="+", action="extend", metavar="NOTEBOOK", help="by number or name, such as 03"
    )
    parser.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help=f"set a parameter of the notebooks: {', '.join(PARAMETERS)}",
    )


def choose_notebooks(wanted: list[str] | None) -> list[Path]:
    """The shipped notebooks with these numbers or names, in their own order. None means all."""
    shipped = {path.stem: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    if not shipped:
        raise InputError(f"there are no notebooks in {NOTEBOOKS}: install the package again")
    by_alias = {alias: stem for stem in shipped for alias in (stem, *stem.split("_", 1))}
    chosen = set()
    for name in [part.strip() for item in wanted or shipped for part in item.split(",")]:
        alias = Path(name).name.removesuffix(".ipynb").lower().zfill(2)
        if alias not in by_alias:
            raise InputError(unknown("notebook", name, shipped))
        chosen.add(by_alias[alias])
    return [path for stem, path in shipped.items() if stem in chosen]


def _declared(notebook: Path) -> list[str]:
    cells = json.loads(notebook.read_bytes())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    return assigned_names("\n".join(sources))


def _checked(pairs: list[list[str]], takes_study_file: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """The -p values as literals that mean the same in any working folder, and what the study file adds."""
    given: dict[str, Any] = {}
    for name, value in pairs:
        if name not in PARAMETERS:
            raise InputError(unknown("parameter", name, PARAMETERS))
        if given.setdefault(name, value) != value:
            raise InputError(f"parameter {name!r} is given twice: as {given[name]!r} and as {value!r}")
    given = {name: value for name, value in given.items() if not (name in CARRIED and is_open(name, given))}
    if takes_study_file and os.path.exists(STUDY_FILE):
        given.setdefault("study_file", STUDY_FILE)
    changes = {name: converted(name, given[name]) for name in given if name in CHANGES}
    # Changes are for the problem that a notebook brings, unless one is given.
    study = settings({name: given[name] for name in given if name not in changes or "problems" in given})
    if study.scheduler is not None:
        with connected(study.scheduler):
            pass
    values = {name: getattr(study, name) for name in given} | changes
    values |= {name: str(value.absolute()) for name, value in values.items() if isinstance(value, Path)}
    if "problems" in given:
        files = {item: problem_path(item) for item in listed(given["problems"])}
        values["problems"] = [
            item if file.parent == DATA / "problems" else str(file.absolute()) for item, file in files.items()
        ]
    if "swept" in given:
        values["swept"] = given["swept"]
    if "algorithms" in given:
        values["algorithms"] = listed(given["algorithms"])
    from_file = {
        name: getattr(study, name) for name in study.from_file if name not in (*given, "results_dir")
    }
    lists = from_file.keys() & {"problems", "algorithms"}
    return values, from_file | {name: [item.name for item in from_file[name]] for name in lists}


def _earlier_notebooks(out: Path) -> dict[str, Any]:
    """What earlier reproductions left in `out`. Files of the same names from elsewhere are refused."""
    import nbformat

    found, foreign = {}, []
    for source in choose_notebooks(None):
        path = out / "notebooks" / source.name
        content = path.read_text(encoding="utf-8", errors="replace") if path.exists() else None
        try:
            if content is not None and "rrap" in json.loads(content)["metadata"]:
                found[path.stem] = nbformat.reads(content, as_version=4)
            elif content is not None:
                foreign.append(path)
        except (ValueError, KeyError, TypeError):
            foreign.append(path)
    if (out / "index.html").exists() and GENERATOR not in (out / "index.html").read_bytes():
        foreign.append(out / "index.html")
    if foreign:
        raise InputError(
            f"{foreign[0]} is not from an earlier reproduction: move it, or choose another --out"
        )
    return found


def _replace(files: dict[Path, bytes]) -> None:
    try:
        for folder in {path.parent for path in files}:
            folder.mkdir(exist_ok=True)
        write_whole(files)
    except OSError as error:
        advice = "If another program has it open, close it. " if isinstance(error, PermissionError) else ""
        raise InputError(
            f"cannot write {error.filename}: {error.strerror}. {advice}The runs so far are stored."
        ) from None


def _paths(values: dict[str, Any]) -> list[str]:
    given = [item for value in values.values() for item in (value if isinstance(value, list) else [value])]
    return [item for item in given if isinstance(item, str) and os.path.isabs(item)]


def _private_folders(out: Path, values: dict[str, Any]) -> list[Path]:
    """The folders whose names say more of the author's machine than of the study."""
    given = [Path(path).parent for path in _paths(values)]
    return [out, Path.cwd(), Path.home(), PACKAGE.parent, Path(sys.prefix), *given]


def _reproduce(
    source: Path, out: Path, values: dict[str, Any], from_file: dict[str, Any], stop: threading.Event
) -> Any:
    """Run one notebook. What it wrote last time is replaced only if it succeeds, and all together."""
    import nbformat

    from rrap_lab.cli.execute import NotebookFailed, execute, make_static, without_folders
    from rrap_lab.notebook.publish import CONTENTS, OUTPUT_VARIABLE

    declared, failed = _declared(source), out / "notebooks" / f"{source.stem}.failed.ipynb"
    given = {name: value for name, value in values.items() if name in declared}
    with tempfile.TemporaryDirectory(prefix=".running-", dir=out, ignore_cleanup_errors=True) as folder:
        draft, listing = Path(folder, source.name), Path(folder, CONTENTS)
        places = {name: str(Path(folder, place)) for name, place in WRITTEN.items()}
        places["results_dir"] = str(out / "results")
        Path(folder, "tables").mkdir()
        parameters = {name: place for name, place in places.items() if name in declared} | given
        try:
            notebook = execute(source, draft, parameters, out, stop, **{OUTPUT_VARIABLE: folder})
        except NotebookFailed as failure:
            if not draft.exists():
                raise
            _replace({failed: draft.read_bytes()})
            raise NotebookFailed(f"{failure}\nSee {failed}", failure.users_mistake) from None
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).glob("*/*")}
        contents = list(map(json.loads, listing.read_bytes().splitlines())) if listing.exists() else []
    make_static(notebook)
    chosen = given | (from_file if "study_file" in declared else {})
    notebook.metadata.rrap = {
        "files": sorted(files),
        "parameters": chosen,
        "used": parameters | chosen,
        "contents": contents,
    }
    notebook = nbformat.from_dict(without_folders(notebook, [Path(folder), *_private_folders(out, values)]))
    files[f"notebooks/{source.name}"] = nbformat.writes(notebook).encode()
    _replace({out / name: content for name, content in files.items()})
    failed.unlink(missing_ok=True)
    return notebook


def _side_by_side(
    sources: list[Path], reproduce: Callable[[Path, threading.Event], None], lanes: int
) -> None:
    """Run the notebooks, `lanes` at a time. After a failure, no more start.

    Of those that share one study, and so its stored runs, the first starts at once and the rest wait for it.
    """
    sharing = [source for source in sources if "study_file" in _declared(source)]
    early = sharing[:1] + [source for source in sharing[1:] if source.name.startswith(FRONTS_FIRST)]
    late = [source for source in reversed(sharing) if source not in early]  # short ones fill in at the end
    batches = [
        early,
        *([source] for source in sources if source not in sharing),
        *([source] for source in late),
    ]
    stored, failed, stop, started = threading.Event(), threading.Event(), threading.Event(), count(1)

    def work(batch: list[Path]) -> None:
        for source in batch:
            if source in late:
                stored.wait()
            try:
                if not failed.is_set() and not stop.is_set():
                    print(f"[{next(started)}/{len(sources)}] {source.stem}\n", end="", flush=True)
                    start = time.monotonic()
                    reproduce(source, stop)
                    print(
                        f"      {source.stem} done in {time.monotonic() - start:.0f} s\n", end="", flush=True
                    )
            except BaseException:
                failed.set()
                raise
            finally:
                if source in early:
                    stored.set()

    with ThreadPoolExecutor(lanes) as pool:
        try:
            futures = [pool.submit(work, batch) for batch in batches]
            while wait(futures, 0.5).not_done:  # Windows sees Ctrl-C only between waits
                pass
        finally:
            stop.set()
    for future in futures:
        future.result()


def _files(notebooks: dict[str, Any]) -> set[str]:
    return {file for notebook in notebooks.values() for file in notebook.metadata.rrap.files}


def _write_pages(executed: dict[str, Any], out: Path) -> None:
    from rrap_lab.cli.front_page import front_page
    from rrap_lab.cli.pages import page, title

    executed = dict(sorted(executed.items()))
    titles = {name: title(name, notebook) for name, notebook in executed.items()}
    pages = {name: page(name, notebook, titles) for name, notebook in executed.items()}
    pages["index"] = front_page(executed, out)
    _replace({out / f"{name}.html": html.encode() for name, html in pages.items()})


def run(args: argparse.Namespace) -> int:
    sources = choose_notebooks(args.only)
    declared = {name for source in sources for name in _declared(source)}
    with printed_notices():
        values, from_file = _checked(args.parameters, "study_file" in declared)
    out = as_folder("--out", args.out).absolute()
    for path in (str(out), *_paths(values)):
        if path != path.encode(errors="replace").decode():
            raise InputError(f"Jupyter cannot work with {path}, whose name is not valid UTF-8: rename it")
    executed = _earlier_notebooks(out)
    from rrap_lab.cli.execute import NotebookFailed

    for name in values:
        if name not in declared:
            print(f"Note: {name} has no effect on {', '.join(source.stem for source in sources)}.")
    if values.get("study_file") and "study_file" in declared:
        print(f"Using the study in {values['study_file']}")
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    lanes = min((from_file | values).get("workers") or usable_cores(), MOST_AT_ONCE)
    earlier_files = _files(executed)

    def reproduce(source: Path, stop: threading.Event) -> None:
        executed[source.stem] = _reproduce(source, out, values, from_file, stop)

    try:
        _side_by_side(sources, reproduce, lanes)
    except NotebookFailed as failure:
        print(f"rrap reproduce: {failure}", file=sys.stderr)
        return 2 if failure.users_mistake else 1
    finally:
        for stale in earlier_files - _files(executed):
            if re.fullmatch(r"(tables|figures|answer)/[\w-]+\.\w+", stale):
                (out / stale).unlink(missing_ok=True)
        if executed:  # the pages tell of the files that are there, however the run ended
            _write_pages(executed, out)
    print(f"Open {out / 'index.html'}")
    return 0
