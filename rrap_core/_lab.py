"""All that the core takes from `rrap_lab`. Each name is imported when it is first used, and not before."""

from importlib import import_module
from typing import Any

import lazy_loader

HOMES = {
    "cli": ["main"],
    "design.check": ["check"],
    "design.display": ["design_html", "front_html", "problem_html"],
    "exact.points": ["read_points", "thinned"],
    "exact.resources": ["with_resources"],
    "exact.solvers": ["Auto", "Exact", "Hybrid"],
    "experiment.adapters.custom": ["Custom", "is_custom"],
    "experiment.adapters.for_pymoo": ["pymoo_problem"],
    "experiment.adapters.update": ["check_update", "compiled_update", "loop_with_update"],
    "experiment.results": ["Results", "load_results"],
    "experiment.running": ["run_experiment"],
    "parts_lists.table": ["file_problem", "frame_problem"],
    "show.columns": ["frame_of"],
    "show.fronts": ["plot_front"],
    "show.notices": ["brief_traceback", "shown_briefly"],
}
RELEASED_NAMESPACES = ("study", "views")

__getattr__ = lazy_loader.attach("rrap_lab", submod_attrs=HOMES)[0]


class ReleasedPaths:
    """Python asks this last, so only the import of a module that is gone loads the table of old paths."""

    @staticmethod
    def find_spec(name: str, *_: Any) -> Any:
        is_ours = name.startswith("rrap_core.")
        return import_module("rrap_lab._released.paths").find_spec(name) if is_ours else None
