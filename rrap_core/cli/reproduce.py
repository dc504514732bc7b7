"""`rrap reproduce`: run the notebooks, and leave their tables, figures and pages."""

import argparse
import json
import os
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import as_folder
from rrap_core._plumbing.errors import InputError, unknown
from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_core._plumbing.writing import write_whole
from rrap_core.files.problem_file import problem_path
from rrap_core.study.experiment import listed
from rrap_core.study.parameters import PARAMETERS, assigned_names, settings
from rrap_core.study.workers import connected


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


def _checked(pairs: list[list[str]]) -> dict[str, Any]:
    """The -p values as literals that mean the same in any working folder."""
    given: dict[str, Any] = {}
    for name, value in pairs:
        if name not in PARAMETERS:
            raise InputError(unknown("parameter", name, PARAMETERS))
        if given.setdefault(name, value) != value:
            raise InputError(f"parameter {name!r} is given twice: as {given[name]!r} and as {value!r}")
    study = settings(given)
    if study.scheduler is not None:
        with connected(study.scheduler):
            pass
    values = {name: getattr(study, name) for name in given}
    if "problems" in given:
        files = {item: problem_path(item) for item in listed(given["problems"])}
        values["problems"] = [
            item if file.parent == DATA / "problems" else str(file.absolute()) for item, file in files.items()
        ]
    if "algorithms" in given:
        values["algorithms"] = listed(given["algorithms"])
    if study.results_dir is not None:
        values["results_dir"] = str(study.results_dir.absolute())
    return values


def _earlier_notebooks(out: Path) -> dict[str, Any]:
    """What earlier reproductions left in `out`. Files of the same names from elsewhere are refused."""
    import nbformat

    from rrap_core.cli.pages import GENERATOR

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
    if (out / "index.html").exists() and GENERATOR.encode() not in (out / "index.html").read_bytes():
        foreign.append(out / "index.html")
    if foreign:
        raise InputError(
            f"{foreign[0]} is not from an earlier reproduction: move it, or choose another --out"
        )
    return found


def _reproduce(source: Path, out: Path, values: dict[str, Any], earlier: Any) -> Any:
    """Run one notebook. What it wrote last time is replaced only if it succeeds."""
    import nbformat

    from rrap_core.cli.execute import NotebookFailed, execute, make_static
    from rrap_core.views.publish import OUTPUT_VARIABLE

    declared, failed = _declared(source), out / "notebooks" / f"{source.stem}.failed.ipynb"
    parameters = {"results_dir": str(out / "results")} | values
    parameters = {name: value for name, value in parameters.items() if name in declared}
    with tempfile.TemporaryDirectory(prefix=".running-", dir=out, ignore_cleanup_errors=True) as folder:
        draft = Path(folder, source.name)
        try:
            notebook = execute(source, draft, parameters, out, **{OUTPUT_VARIABLE: folder})
        except NotebookFailed as failure:
            if not draft.exists():
                raise
            os.replace(draft, failed)
            raise NotebookFailed(f"{failure}\nSee {failed}", failure.users_mistake) from None
        files = sorted(path.relative_to(folder).as_posix() for path in Path(folder).glob("*/*"))
        for file in files:
            (out / file).parent.mkdir(exist_ok=True)
            os.replace(Path(folder, file), out / file)
    for stale in set(earlier.metadata.rrap.files if earlier else []) - set(files):
        if re.fullmatch(r"(tables|figures)/[\w-]+\.\w+", stale):
            (out / stale).unlink(missing_ok=True)
    failed.unlink(missing_ok=True)
    make_static(notebook)
    notebook.metadata.rrap = nbformat.from_dict(
        {"files": files, "parameters": {name: values[name] for name in values if name in declared}}
    )
    write_whole({out / "notebooks" / source.name: nbformat.writes(notebook).encode()})
    return notebook


def run(args: argparse.Namespace) -> int:
    notebooks, values = choose_notebooks(args.only), _checked(args.parameters)
    out = as_folder("--out", args.out).absolute()
    executed = _earlier_notebooks(out)
    from rrap_core.cli import pages
    from rrap_core.cli.execute import NotebookFailed

    for name in values:
        if not any(name in _declared(source) for source in notebooks):
            print(f"Note: {name} has no effect on {', '.join(source.stem for source in notebooks)}.")
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    for count, source in enumerate(notebooks, 1):
        name, start = source.stem, time.monotonic()
        print(f"[{count}/{len(notebooks)}] {name}", flush=True)
        try:
            executed[name] = _reproduce(source, out, values, executed.get(name))
        except NotebookFailed as failure:
            print(f"rrap reproduce: {failure}", file=sys.stderr)
            return 2 if failure.users_mistake else 1
        # Links lead to every page that exists by the end, so the last notebook also renews the earlier pages.
        linked = {*executed, *(notebook.stem for notebook in notebooks)}
        renewed = executed.keys() - {path.stem for path in notebooks} if count == len(notebooks) else set()
        for stem in (name, *renewed):
            write_whole({out / f"{stem}.html": pages.page(stem, executed[stem], linked).encode()})
        write_whole({out / "index.html": pages.index(dict(sorted(executed.items()))).encode()})
        print(f"      done in {time.monotonic() - start:.0f} s", flush=True)
    print(f"Open {out / 'index.html'}")
    return 0
