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
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS, PACKAGE
from rrap_core.errors import InputError, unknown
from rrap_core.problem_file import problem_path
from rrap_lab.cli.execute import NotebookFailed, execute, make_static, outputs
from rrap_lab.cli.front_page import front_page
from rrap_lab.cli.pages import page, title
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
from rrap_lab.notebook.publish import CONTENTS, OUTPUT_VARIABLE
from rrap_lab.notebook.study_file import STUDY_FILE
from rrap_lab.show.writing import as_folder, write_whole

WRITTEN = {"out": "answer/design", "runs_file": "tables/sweep_runs.csv"}  # these parameters' places in --out
GENERATOR = b'<meta name="generator" content="rrap reproduce">'  # in each of our pages
# These start first, in this order: 03 stores the runs, and 06 the true fronts, that later ones read.
FIRST = ("03", "01", "02", "08", "06", "09", "10", "11")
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


def _given(pairs: list[list[str]]) -> dict[str, str]:
    """The -p values by name, less those that leave a parameter open."""
    given: dict[str, str] = {}
    for name, text in pairs:
        if name not in PARAMETERS:
            raise InputError(unknown("parameter", name, PARAMETERS))
        if given.setdefault(name, text) != text:
            raise InputError(f"parameter {name!r} is given twice: as {given[name]!r} and as {text!r}")
    return {name: text for name, text in given.items() if not (name in CARRIED and is_open(name, given))}


def _literal(name: str, text: str) -> Any:
    """A -p value as a literal that means the same in any working folder."""
    if name == "problems":
        files = {item: problem_path(item) for item in listed(text)}
        return [item if f.parent == DATA / "problems" else str(f.absolute()) for item, f in files.items()]
    if name == "algorithms":
        return listed(text)
    value = text if name == "swept" else converted(name, text)
    return str(value.absolute()) if isinstance(value, Path) else value


def _earlier_notebooks(out: Path) -> dict[str, Any]:
    """What earlier reproductions left in `out`. Files of the same names from elsewhere are refused."""
    found, index = {}, out / "index.html"
    foreign = "is not from an earlier reproduction: move it, or choose another --out"
    if index.exists() and GENERATOR not in index.read_bytes():
        raise InputError(f"{index} {foreign}")
    for path in filter(Path.exists, (out / "notebooks" / source.name for source in choose_notebooks(None))):
        try:
            json.loads(path.read_bytes())["metadata"]["rrap"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} {foreign}") from None
        found[path.stem] = nbformat.read(path, 4)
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


def without_folders(text: str, folders: list[Path]) -> str:
    """JSON in which each path within one of these folders is relative to it."""
    plain = {f"{place}{os.sep}" for folder in folders for place in (folder, folder.resolve()) if place.name}
    printed = {*plain, *(repr(path)[1:-1] for path in plain)}  # Python doubles Windows' separators
    forms = [json.dumps(path, ensure_ascii=False)[1:-1] for path in printed]
    choices = "|".join(map(re.escape, sorted(forms, key=len, reverse=True)))
    return re.sub(rf"(?:(?<=\\n)|(?<![\w./+]))(?:{choices})", "", text)


def _reproduce(source: Path, out: Path, values: dict[str, Any], stop: threading.Event) -> Any:
    """Run one notebook. What it wrote last time is replaced only if it succeeds, and all together."""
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
    notebook.metadata.rrap = {"files": sorted(files), "parameters": given, "contents": contents}
    private = [Path(folder), out, Path.cwd(), Path.home(), PACKAGE.parent, Path(sys.prefix)]
    private += [Path(path).parent for path in _paths(values)]
    text = without_folders(nbformat.writes(notebook), private)
    files[f"notebooks/{source.name}"] = text.encode()
    _replace({out / name: content for name, content in files.items()})
    failed.unlink(missing_ok=True)
    return nbformat.reads(text, 4)


def _side_by_side(sources: list[Path], run: Callable[[Path, threading.Event], None], lanes: int) -> None:
    """Run the notebooks, `lanes` at a time. After a failure, no more start.

    Of those that share one study, and so its stored runs, the first starts at once and the rest wait for it.
    """
    order = [source for number in FIRST for source in sources if source.name.startswith(number)]
    order += [source for source in sources if source not in order]
    sharing = [source for source in order if "study_file" in _declared(source)]
    futures: dict[Path, Future[None]] = {}
    stop = threading.Event()

    def work(source: Path) -> None:
        if source in sharing[1:]:
            wait([futures[sharing[0]]])
        if stop.is_set() or any(future.done() and future.exception() for future in list(futures.values())):
            return
        print(f"[{order.index(source) + 1}/{len(order)}] {source.stem}\n", end="", flush=True)
        start = time.monotonic()
        run(source, stop)
        print(f"      {source.stem} done in {time.monotonic() - start:.0f} s\n", end="", flush=True)

    with ThreadPoolExecutor(lanes) as pool:
        try:
            for source in order:
                futures[source] = pool.submit(work, source)
            while wait(futures.values(), 0.5).not_done:  # Windows sees Ctrl-C only between waits
                pass
        finally:
            stop.set()
    for future in futures.values():
        future.result()


def _files(notebooks: dict[str, Any]) -> set[str]:
    return {file for notebook in notebooks.values() for file in notebook.metadata.rrap.files}


def _write_pages(executed: dict[str, Any], out: Path) -> None:
    titles = {name: title(name, notebook) for name, notebook in executed.items()}
    pages = {name: page(name, notebook, titles) for name, notebook in executed.items()}
    pages["index"] = front_page(executed, out)
    _replace({out / f"{name}.html": html.encode() for name, html in pages.items()})


def run(args: argparse.Namespace) -> int:
    sources, given = choose_notebooks(args.only), _given(args.parameters)
    declared = {name for source in sources for name in _declared(source)}
    if "study_file" in declared and os.path.exists(STUDY_FILE):
        given.setdefault("study_file", STUDY_FILE)
    with printed_notices() as notices:
        # Changes are for the problem that a notebook brings, unless one is given.
        study = settings({name: given[name] for name in given if name not in CHANGES or "problems" in given})
        values = {name: _literal(name, text) for name, text in given.items()}
    if study.scheduler is not None:
        with connected(study.scheduler):
            pass
    out = as_folder("--out", args.out).absolute()
    for path in (str(out), *_paths(values)):
        if path != path.encode(errors="replace").decode():
            raise InputError(f"Jupyter cannot work with {path}, whose name is not valid UTF-8: rename it")
    executed = _earlier_notebooks(out)
    for name in values:
        if name not in declared:
            print(f"Note: {name} has no effect on {', '.join(source.stem for source in sources)}.")
    if values.get("study_file") and "study_file" in declared:
        print(f"Using the study in {values['study_file']}")
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    earlier_files, said = _files(executed), {f"Notice: {text}" for text in notices}

    def reproduce(source: Path, stop: threading.Event) -> None:
        executed[source.stem] = _reproduce(source, out, values, stop)
        errors = [output.text for output in outputs(executed[source.stem]) if output.get("name") == "stderr"]
        for line in "".join(errors).splitlines():
            if line not in said:
                said.add(line)
                print(line, file=sys.stderr)

    try:
        _side_by_side(sources, reproduce, min(study.workers or usable_cores(), MOST_AT_ONCE))
    except NotebookFailed as failure:
        print(f"rrap reproduce: {failure}", file=sys.stderr)
        return 2 if failure.users_mistake else 1
    finally:
        for stale in earlier_files - _files(executed):
            if re.fullmatch(r"(tables|figures|answer)/[\w-]+\.\w+", stale):
                (out / stale).unlink(missing_ok=True)
        if executed:  # the pages tell of the files that are there, however the run ended
            _write_pages(dict(sorted(executed.items())), out)
    print(f"Open {out / 'index.html'}")
    return 0
