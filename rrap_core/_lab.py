"""All that the core takes from `rrap_lab`. Each name is imported when it is first used, and not before."""

import lazy_loader

HOMES = {
    "design.display": ["design_html", "front_html", "problem_html"],
    "exact.points": ["read_points", "thinned"],
    "exact.resources": ["with_resources"],
    "exact.solvers": ["Auto", "Exact", "Hybrid"],
    "experiment.adapters.custom": ["Custom", "is_custom"],
    "experiment.adapters.update": ["check_update", "compiled_update", "loop_with_update"],
    "parts_lists.table": ["file_problem", "frame_problem"],
    "show.columns": ["frame_of"],
    "show.fronts": ["plot_front"],
    "show.notices": ["brief_traceback", "shown_briefly"],
}

__getattr__ = lazy_loader.attach("rrap_lab", submod_attrs=HOMES)[0]
