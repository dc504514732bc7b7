"""What an experiment found, in memory and saved as Parquet with a JSON manifest."""

from __future__ import annotations

import hashlib
import io
import json
import platform
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_core._plumbing.checks import as_folder, whole_number
from rrap_core._plumbing.errors import InputError, unknown
from rrap_core._plumbing.writing import write_whole
from rrap_core.files.problem_file import PAPER_IDS
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.front import Front
from rrap_core.model.laws import MEASURES
from rrap_core.model.problem import Problem
from rrap_core.study.store import Run, digest

if TYPE_CHECKING:
    import pandas as pd

FORMAT, FORMAT_VERSION, MANIFEST = "rrap-core results", 1, "manifest.json"
_OUR_FILE = r"[\w-]+-[0-9a-f]{16}\.parquet"
_PACKAGES = ("rrap-core", "numpy", "numba", "scipy", "pandas", "pyarrow", "moocore", "pymoo")


class Results:
    """The final members of every run of an experiment. `run_experiment` and `load_results` make them.

    `problems` maps names to problems, and `algorithms` holds names. Two results are equal if they asked the
    same and found the same, however long they took.
    """

    def __init__(
        self,
        record: dict[str, Any],
        problems: Sequence[Problem],
        members: Sequence[pd.DataFrame],
        timings: pd.DataFrame,
    ) -> None:
        self.problems = {problem.name: problem for problem in problems}
        self.algorithms: tuple[str, ...] = tuple(entry["name"] for entry in record["algorithms"])
        self.runs: int = record["runs"]
        self.seed: int = record["seed"]
        self.population: int = record["population"]
        self.generations: int = record["generations"]
        self._record, self._timings = record, timings
        self._members = dict(zip(self.problems, members, strict=True))
        self._summary: pd.DataFrame | None = None

    def _problem_name(self, problem: Problem | str | int) -> str:
        name = problem.name if isinstance(problem, Problem) else str(problem)
        if isinstance(problem, Problem) and self.problems.get(name, problem) != problem:
            raise InputError(f"not in these results: their problem named {name!r} differs from this one")
        return _among("problem", name if name in self.problems else PAPER_IDS.get(name, name), self.problems)

    def members(self, problem: Problem | str | int) -> pd.DataFrame:
        """A row per final member of each run, feasible or not. Runs count from 0."""
        return self._members[self._problem_name(problem)].copy()

    def front(
        self, problem: Problem | str | int, algorithm: Algorithm | str | None = None, run: int | None = None
    ) -> Front:
        """The pooled front of all algorithms and runs, or of one algorithm, or of one run."""
        chosen = self.problems[self._problem_name(problem)]
        rows, label = self._members[chosen.name], "all algorithms"
        if algorithm is not None:
            label = _among("algorithm", str(getattr(algorithm, "name", algorithm)), self.algorithms)
            rows = rows[rows["algorithm"] == label]
        if run is not None:
            if whole_number("run", run, 0) >= self.runs:
                raise InputError(f"run must be from 0 to {self.runs - 1}, not {run}")
            rows = rows[rows["run"] == run]
        n, r = (rows[[f"{letter}_{name}" for name in chosen.names]].to_numpy(copy=True) for letter in "nr")
        return Front(chosen, n, r, label)

    def summary(self) -> pd.DataFrame:
        """The paper's measures and the mean CPU time of a run: a row per problem and algorithm."""
        import pandas as pd

        from rrap_core.study.measures import paper_measures

        if self._summary is None:
            parts = [paper_measures(members, self.algorithms) for members in self._members.values()]
            table = pd.concat(parts, keys=list(self.problems), names=["problem"]).reset_index("problem")
            seconds = self._timings.groupby(["problem", "algorithm"])["cpu_seconds"].mean()
            self._summary = table.join(seconds, on=["problem", "algorithm"]).reset_index(drop=True)
        return self._summary.copy()

    def scores(self) -> pd.DataFrame:
        """A row per run, measured against the true front.

        `hypervolume` is a share of the true front's, and `igd_plus` is in units of its span. `excess` is
        the median design's excess unreliability at equal cost, and `shortfall` the most reliable design's
        over the optimum. `coverage` is the share of the front's stretches that the run reaches, and `start`
        is where on the front its cheapest design lies, from 0 to 1. A run with no feasible design gets 0 or
        infinity, whichever is worst, and no `start`.
        """
        from rrap_core.study.scores import score_runs

        return score_runs(self)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write Parquet files and a manifest. An earlier save stays whole until the new one is."""
        path = as_folder("the folder to save in", folder)
        written: list[Path] = []

        def write(stem: str, frame: pd.DataFrame) -> str:
            content = frame.to_parquet(index=False)
            file = path / f"{re.sub('[^A-Za-z0-9_]+', '-', stem)[:40]}-{_checksum(content)}.parquet"
            if not file.exists():
                written.append(file)
            write_whole({file: content}, sync=True)
            return file.name

        try:
            path.mkdir(parents=True, exist_ok=True)
            earlier = _earlier_files(path / MANIFEST)
            members = [write(f"members_{name}", frame) for name, frame in self._members.items()]
            files = {"members": members, "timings": write("timings", self._timings)}
            manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, **self._record, "files": files}
            manifest["problems"] = [problem.to_dict() for problem in self.problems.values()]
            text = json.dumps(manifest | {"checksum": digest(manifest)}, indent=2) + "\n"
            write_whole({path / MANIFEST: text.encode()}, sync=True)  # this one step switches to the new save
        except OSError as error:
            _remove(written)
            raise InputError(f"cannot save results in {path}: {error.strerror or error}") from error
        _remove([path / name for name in earlier - {*members, files["timings"]}])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        asked = ("problems", "algorithms", "runs", "seed", "population", "generations")
        return all(getattr(self, name) == getattr(other, name) for name in asked) and all(
            frame.equals(other._members[name]) for name, frame in self._members.items()
        )

    def __repr__(self) -> str:
        sizes = f"problems: {len(self.problems)}, algorithms: {len(self.algorithms)}, runs: {self.runs}"
        return f"<Results; {sizes}, population: {self.population}, generations: {self.generations}>"

    def _repr_html_(self) -> str:
        from rrap_core.views.publish import results_html

        return results_html(self)


def _among(kind: str, name: str, known: Any) -> str:
    matches = [name] if name in known else [option for option in known if option.lower() == name.lower()]
    if not matches:
        raise InputError(f"not in these results: {unknown(kind, name, known)}")
    return matches[0]


def collect(
    problems: Sequence[Problem],
    algorithms: Sequence[Algorithm],
    effort: Effort,
    seed: int,
    cells: Iterator[list[Run]],
) -> Results:
    """Results from the runs of each algorithm on the first problem, then on the next, and so on."""
    import pandas as pd

    names, members, seconds = pd.Index([algorithm.name for algorithm in algorithms]), [], []
    for problem in problems:
        runs = [run for _ in algorithms for run in next(cells)]
        count = len(runs) // len(algorithms)
        n = np.concatenate([run.n for run in runs], dtype=np.int64)
        r = np.concatenate([run.r for run in runs], dtype=np.float64)
        source = np.repeat(np.arange(len(runs), dtype=np.int64), [len(run.n) for run in runs])
        values, feasible = problem._measure(n, r)
        columns = {"algorithm": names[source // count], "run": source % count, "feasible": feasible}
        keys = [*MEASURES, *(f"{letter}_{name}" for letter in "nr" for name in problem.names)]
        members.append(pd.DataFrame(columns | dict(zip(keys, [*values.T, *n.T, *r.T], strict=True))))
        seconds += [run.cpu_seconds for run in runs]
    levels = {"problem": [problem.name for problem in problems], "algorithm": names, "run": range(count)}
    timings = pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(index=False)
    record = {
        "runs": count,
        "seed": seed,
        "population": effort.population,
        "generations": effort.generations,
        "algorithms": [
            {"name": a.name, "parameters": a.parameters(), "code": a.code_key()} for a in algorithms
        ],
        "versions": _versions(),
    }
    record = json.loads(json.dumps(record, default=repr))  # a user's subclass may have any parameters
    return Results(record, problems, members, timings.assign(cpu_seconds=seconds))


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _earlier_files(manifest: Path) -> set[str]:
    """The files that an earlier save wrote, even if its manifest is damaged."""
    if not manifest.exists():
        return set()
    text = manifest.read_text(encoding="utf-8", errors="replace")
    if f'"{FORMAT}"' not in text:
        raise InputError(f"{manifest} is not a manifest of saved results: move it, or save in another folder")
    return set(re.findall(f'"({_OUR_FILE})"', text))


def load_results(folder: str | PathLike[str]) -> Results:
    """Read what `Results.save` wrote. It needs none of the code that made the results."""
    import pandas as pd

    path = as_folder("the folder to load from", folder)

    def damaged(reason: str) -> InputError:
        return InputError(f"the results saved in {path} are damaged: {reason}")

    def read(name: str) -> pd.DataFrame:
        try:
            content = (path / name).read_bytes()
        except OSError as error:
            raise damaged(f"cannot read {name}: {error.strerror}") from error
        if not name.endswith(f"-{_checksum(content)}.parquet"):
            raise damaged(f"{name} has changed since it was saved")
        return pd.read_parquet(io.BytesIO(content))

    try:
        record = json.loads((path / MANIFEST).read_bytes())
    except OSError as error:
        raise InputError(f"no saved results in {path}: cannot read {MANIFEST}: {error.strerror}") from error
    except ValueError as error:
        raise damaged(f"{MANIFEST} is not valid JSON") from error
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise damaged(f"{MANIFEST} is not a manifest of saved results")
    version = record.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"the results in {path} have format version {version}, which is newer than this rrap-core reads "
            f"({FORMAT_VERSION}): upgrade it"
        )
    if record.pop("checksum", None) != digest(record):
        raise damaged(f"{MANIFEST} has changed since it was saved")
    problems, files = [Problem.from_dict(content) for content in record.pop("problems")], record.pop("files")
    del record["format"], record["format_version"]
    return Results(record, problems, [read(name) for name in files["members"]], read(files["timings"]))
