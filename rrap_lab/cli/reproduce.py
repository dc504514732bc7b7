"""`rrap reproduce`: run the notebooks, and leave their tables, figures and pages."""

import argparse
import shutil
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

from rrap_core.errors import InputError
from rrap_lab.cli.execute import NotebookFailed, execute, make_static
from rrap_lab.cli.notebooks import OF_THE_STUDY, declared, number_of
from rrap_lab.cli.private_paths import hide_folders
from rrap_lab.cli.report_folder import ReportFolder
from rrap_lab.cli.request import Request, read_request
from rrap_lab.experiment.workers import connected, usable_cores
from rrap_lab.notebook.publish import RECORD, REPORT_VARIABLE, outputs
from rrap_lab.show.writing import as_folder

# Where in the report a notebook writes, unless the user sets these parameters.
WRITTEN = {"out": "answer/design", "runs_file": "tables/sweep_runs.csv"}
# These start first, in this order: 03 stores the runs, and 06 the true fronts, that later ones read.
FIRST = ("03", "01", "02", "08", "06", "09", "10", "11")
MOST_AT_ONCE = 4  # notebooks, each of which may hold a gigabyte
_SECONDS_A_WAIT = 0.5  # Windows sees Ctrl-C only between waits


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
        help="set a parameter, such as problems, algorithms, runs or seed, in each notebook that declares it "
        "in its first cell; study_file names a file to read in place of rrap_study.py",
    )


def run(args: argparse.Namespace) -> int:
    request = read_request(args.only, args.parameters)
    out = as_folder("--out", args.out).absolute()
    for path in (str(out), str(Path.cwd()), *request.paths()):
        if path != path.encode(errors="replace").decode():
            raise InputError(f"Jupyter cannot work with {path}, whose name is not valid UTF-8: rename it")
    studies = request.studies()
    for scheduler in {study.scheduler for study in studies} - {None}:
        with connected(scheduler):
            pass
    report = ReportFolder(out)
    _say_who_takes_what(request)
    said = set()

    def reproduce(source: Path, stop: threading.Event) -> None:
        notebook = _reproduce(source, request, report, stop)
        errors = [output.text for output in outputs(notebook) if output.get("name") == "stderr"]
        for line in "".join(errors).splitlines():
            if line not in said:
                said.add(line)
                print(line, file=sys.stderr)

    workers = min((study.workers for study in studies if study.workers), default=usable_cores())
    try:
        _side_by_side(request.notebooks, reproduce, min(workers, MOST_AT_ONCE))
    except NotebookFailed as failure:
        print(f"rrap reproduce: {failure}", file=sys.stderr)
        return 2 if failure.users_mistake else 1
    finally:
        report.write_pages()  # they tell of the files that are there, however the run ended
    print(f"Open {out / 'index.html'}")
    return 0


def _say_who_takes_what(request: Request) -> None:
    if request.study_file:
        print(f"Using the study in {request.study_file} for {', '.join(request.takers('study_file'))}.")
    for name in request.values:
        takers = request.takers(name)
        if len(takers) < len(request.notebooks):
            print(f"Setting {name} in {', '.join(takers)}; the others have no such parameter.")


@contextmanager
def _scratch_folder(out: Path) -> Iterator[Path]:
    """Not from tempfile, which on Windows can retry for hours in a folder that it may not write to."""
    folder = out / f".running-{uuid.uuid4().hex}"
    try:
        for part in ("answer", "figures", "tables"):
            (folder / part).mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot write in {out}: {error.strerror}") from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _reproduce(source: Path, request: Request, report: ReportFolder, stop: threading.Event) -> Any:
    """Run one notebook. What it wrote last time is replaced only if it succeeds."""
    given = request.values_for(source)
    study_file = request.study_file_for(source)
    shown = {"study_file": str(study_file)} | given if study_file else given

    with _scratch_folder(report.path) as scratch:

        def fit_to_send(notebook: Any) -> Any:
            make_static(notebook)
            notebook.metadata[RECORD] = {"parameters": shown}
            hide_folders(notebook, [scratch, report.path], request.paths())
            return notebook

        places = {name: scratch / place for name, place in WRITTEN.items()}
        places["results_dir"] = report.path / "results"
        parameters = {name: str(places[name]) for name in declared(source) if name in places} | given
        draft = scratch / source.name
        variables = {REPORT_VARIABLE: str(scratch / "figures")}
        preamble = request.preamble_for(source)
        try:
            notebook = execute(source, draft, parameters, Path.cwd(), stop, preamble, **variables)
        except NotebookFailed as failure:
            if not draft.exists():
                raise
            failed = report.add_failed(source.stem, fit_to_send(nbformat.read(draft, 4)))
            raise NotebookFailed(f"{failure}\nSee {failed}", failure.users_mistake) from None
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in scratch.glob("*/*")}
        report.add(source.stem, fit_to_send(notebook), files)
    return notebook


def _side_by_side(sources: list[Path], run: Callable[[Path, threading.Event], None], lanes: int) -> None:
    """Run the notebooks, `lanes` at a time. After a failure, no more start.

    Of those that share one study, and so its stored runs, the first starts at once and the rest wait for it.
    """
    order = [source for number in FIRST for source in sources if number_of(source) == number]
    order += [source for source in sources if source not in order]
    sharing = [source for source in order if number_of(source) in OF_THE_STUDY]
    futures: dict[Path, Future[None]] = {}
    stop = threading.Event()

    def work(source: Path) -> None:
        if source in sharing[1:]:
            wait([futures[sharing[0]]])
        has_failed = any(future.done() and future.exception() for future in list(futures.values()))
        if stop.is_set() or has_failed:
            return
        # Each line is written in one piece, so that those of two threads do not mingle.
        print(f"[{order.index(source) + 1}/{len(order)}] {source.stem}\n", end="", flush=True)
        start = time.monotonic()
        run(source, stop)
        print(f"      {source.stem} done in {time.monotonic() - start:.0f} s\n", end="", flush=True)

    with ThreadPoolExecutor(lanes) as pool:
        try:
            for source in order:
                futures[source] = pool.submit(work, source)
            while wait(futures.values(), _SECONDS_A_WAIT).not_done:
                pass
        finally:
            stop.set()
    for future in futures.values():
        future.result()
