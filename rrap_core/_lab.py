"""All that the core takes from `rrap_lab`. Each name is imported when it is first used, and not before."""

from importlib import import_module
from typing import TYPE_CHECKING

HOMES = {
    "design.display": ["design_html", "front_html", "problem_html"],
    "exact.solvers": ["Auto", "Exact", "Hybrid"],
    "experiment.adapters.custom": ["Custom", "is_custom"],
    "experiment.adapters.recorded": ["Recorded"],
    "experiment.adapters.update": ["check_update", "compiled_update", "loop_with_update"],
    "parts_lists.table": ["file_problem", "frame_problem"],
    "show.fronts": ["plot_front"],
    "show.interactive": ["explore_front"],
    "show.notices": ["brief_traceback", "shown_briefly"],
}

if TYPE_CHECKING:  # the same names, so that each use of one is checked against its real type
    from rrap_lab.design.display import design_html as design_html
    from rrap_lab.design.display import front_html as front_html
    from rrap_lab.design.display import problem_html as problem_html
    from rrap_lab.exact.solvers import Auto as Auto
    from rrap_lab.exact.solvers import Exact as Exact
    from rrap_lab.exact.solvers import Hybrid as Hybrid
    from rrap_lab.experiment.adapters.custom import Custom as Custom
    from rrap_lab.experiment.adapters.custom import is_custom as is_custom
    from rrap_lab.experiment.adapters.recorded import Recorded as Recorded
    from rrap_lab.experiment.adapters.update import check_update as check_update
    from rrap_lab.experiment.adapters.update import compiled_update as compiled_update
    from rrap_lab.experiment.adapters.update import loop_with_update as loop_with_update
    from rrap_lab.parts_lists.table import file_problem as file_problem
    from rrap_lab.parts_lists.table import frame_problem as frame_problem
    from rrap_lab.show.fronts import plot_front as plot_front
    from rrap_lab.show.interactive import explore_front as explore_front
    from rrap_lab.show.notices import brief_traceback as brief_traceback
    from rrap_lab.show.notices import shown_briefly as shown_briefly
else:

    def __getattr__(name: str) -> object:
        for module, names in HOMES.items():
            if name in names:
                return getattr(import_module(f"rrap_lab.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
