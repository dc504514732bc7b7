"""The modules of release 0.1 that have since moved. Copies of its notebooks import them; we never do."""

from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# An old module, and the modules that now hold its names.
MOVED = {
    "model.errors": "_plumbing.errors _plumbing.checks",
    "model.problem_file": "files.problem_file",
    "model.shipped": "_plumbing.shipped",
    "solvers": "",
    "solvers.api": "solving.api",
    "solvers.base": "model.algorithm",
    "solvers.custom": "adapters.custom adapters.task solving.for_pymoo",
    "solvers.exact": "optimum.solvers",
    "solvers.generator": "algorithms.generator",
    "solvers.hybrid": "optimum.solvers",
    "solvers.mopso": "algorithms.mopso",
    "solvers.mosso": "algorithms.mosso",
    "solvers.nsga2": "algorithms.nsga2",
    "solvers.pool": "algorithms.pool",
    "solvers.registry": "solving.registry",
    "solvers.sso": "algorithms.sso",
    "study.quality": "study.scores study.reference_front study.comparison study.convergence",
    "study.report": "study.decision",
    "views.experiment": "views.paper_figures",
    "views.quality": "views.score_figures",
    "views.report": "views.summaries views.rendering",
}


class _Forwarder(Loader):
    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("rrap_core.")
        for home in reversed(MOVED[old].split()):
            names = vars(import_module(f"rrap_core.{home}"))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})

        def submodule(name: str) -> Any:
            if f"{old}.{name}" not in MOVED:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return import_module(f"{module.__name__}.{name}")

        vars(module)["__getattr__"] = submodule


def find_spec(name: str) -> ModuleSpec | None:
    old = name.removeprefix("rrap_core.")
    return ModuleSpec(name, _Forwarder(), is_package=not MOVED[old]) if old in MOVED else None
