"""The modules of releases 0.1 and 0.2 that have since moved. Copies of their notebooks import them.

This folder mirrors the lab: what `rrap_lab.paper.figures` once offered and no longer has is in
`_released/paper/figures.py`, and is found there first.
"""

from collections.abc import Iterator
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

# An old module of rrap_core, and the modules that now hold its names: the lab's, unless they say otherwise.
MOVED = {
    "cli": "cli",
    "model.encoding": "paper.encoding",
    "model.errors": "rrap_core.errors rrap_core._plumbing.checks",
    "model.problem_file": "rrap_core.problem_file",
    "model.shipped": "rrap_core._plumbing.shipped",
    "solvers": "",
    "solvers.api": "rrap_core.solving",
    "solvers.base": "rrap_core.model.algorithm exact.questions",
    "solvers.custom": "experiment.adapters.custom experiment.adapters.task experiment.adapters.for_pymoo",
    "solvers.exact": "exact.solvers",
    "solvers.generator": "rrap_core.algorithms.generator",
    "solvers.hybrid": "exact.solvers",
    "solvers.mopso": "rrap_core.algorithms.mopso",
    "solvers.mosso": "rrap_core.algorithms.mosso experiment.paper_study",
    "solvers.nsga2": "rrap_core.algorithms.nsga2",
    "solvers.pool": "rrap_core.algorithms.pool paper.encoding",
    "solvers.registry": "rrap_core.registry",
    "solvers.sso": "rrap_core.algorithms.sso",
    "study": (
        "rrap_core.registry rrap_core.algorithms.pool paper.encoding design.bill design.decision "
        "experiment.measures experiment.reference_front experiment.statistics notebook.parameters"
    ),
    "study.convergence": "experiment.convergence",
    "study.claims": "paper.claims",
    "study.experiment": "experiment.running",
    "study.factorial": "paper.factorial",
    "study.measures": "experiment.measures",
    "study.paper": "paper.printed_tables experiment.paper_study",
    "study.parameters": "notebook.parameters",
    "study.quality": (
        "experiment.scores experiment.reference_front experiment.comparison experiment.convergence"
    ),
    "study.readings": "paper.readings",
    "study.report": "design.decision design.bill",
    "study.results": "experiment.results",
    "study.shares": "paper.shares",
    "study.statistics": "experiment.statistics",
    "views": "notebook.publish show.blocks show.fronts show.rendering",
    "views.answers": "notebook.answers",
    "views.bench_figures": "experiment.bench_figures",
    "views.blocks": "show.blocks",
    "views.experiment": "paper.figures",
    "views.explore": "notebook.explore",
    "views.export": "show.export",
    "views.fronts": "show.fronts",
    "views.lessons": "paper.lessons",
    "views.overlays": "show.overlays",
    "views.paper_figures": "paper.figures",
    "views.publish": "notebook.publish experiment.results",
    "views.quality": "paper.score_figures",
    "views.report": "design.summaries show.rendering show.numbers",
    "views.score_figures": "paper.score_figures",
    "views.sentences": "",
    "views.sentences.factors": "paper.findings.factors",
    "views.sentences.optimum": "paper.findings.optimum",
    "views.sentences.pooled": "paper.findings.pooled",
    "views.sentences.scope": "paper.findings.scope",
    "views.sentences.verdicts": "paper.findings.verdicts",
    "views.style": "show.style",
    "views.summaries": "design.summaries",
    "views.tables": "paper.tables notebook.publish",
}
# The two namespaces of release 0.2 gave these names, and no others, to `import *`.
OFFERED = {
    "study": (
        "PAPER_ALGORITHMS bill_of_materials claims convergence coverage decode encode excess factorial knee "
        "paper paper_measures penalised readings relaxations settings shares slack superiority true_front"
    ),
    "views": (
        "answers bench_figures draw_blocks explore figure latex lessons overlays paper_figures plot_choice "
        "say score_figures sentences summaries table tables"
    ),
}
_HERE = Path(__file__).parent


def _homes(old: str) -> Iterator[ModuleType]:
    for home in MOVED[old].split():
        if home.startswith("rrap_core."):
            yield import_module(home)
            continue
        for package, folder in ("rrap_lab._released", _HERE), ("rrap_lab", _HERE.parent):
            path = folder.joinpath(*home.split("."))
            if path.with_suffix(".py").exists() or (path / "__init__.py").exists():
                yield import_module(f"{package}.{home}")


def _submodules(old: str) -> list[str]:
    return [path.rpartition(".")[2] for path in MOVED if path.rpartition(".")[0] == old]


def _names(old: str) -> list[str]:
    """What `import *` takes."""
    if old in OFFERED:
        return OFFERED[old].split()
    names = {name for home in _homes(old) for name in getattr(home, "__all__", vars(home))}
    return sorted(name for name in (*names, *_submodules(old)) if not name.startswith("_"))


class _Forwarder(Loader):
    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("rrap_core.")

        def forwarded(name: str) -> Any:
            if name == "__all__":
                return _names(old)
            if name in _submodules(old):
                return import_module(f"{module.__name__}.{name}")
            for home in () if name.startswith("_") else _homes(old):
                if hasattr(home, name):
                    return getattr(home, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        module.__dict__.update(__getattr__=forwarded, __dir__=lambda: _names(old))


def find_spec(name: str) -> ModuleSpec | None:
    old = name.removeprefix("rrap_core.")
    return ModuleSpec(name, _Forwarder(), is_package=bool(_submodules(old))) if old in MOVED else None
