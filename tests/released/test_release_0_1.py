"""Users hold copies of release 0.1's notebooks. Their code is kept here, with the exercises' solutions."""

from importlib import import_module
from pathlib import Path

import pytest

from rrap_lab.cli.execute import execute

NOTEBOOKS = sorted((Path(__file__).parent / "0.1").glob("*.ipynb"))
# The modules that they import whole, and the functions that those offered.
FUNCTIONS = {
    "study.claims": ("findings verdicts"),
    "study.factorial": (
        "has_all_versions level_gaps tally disagreements effects against_noise effects_with_intervals"
    ),
    "study.quality": (
        "true_front least_unreliability excess position coverage score_front score_runs merit compare "
        "attainment progress"
    ),
    "views.explore": ("design_by_hand_figure design_by_hand search_figure watch_search choose_design"),
    "views.lessons": (
        "dominance_figure two_objectives_figure weighted_sum_figure penalty_figure step_function_figure "
        "crowding_figure"
    ),
    "views.publish": ("table figure results_html"),
    "views.quality": ("true_fronts_figure attainment_figure excess_figure progress_figure spread_figure"),
    "views.report": (
        "figure probability proof problem_summary problem_report front_report design_report slack_report "
        "relaxation_report as_text"
    ),
    "views.tables": (
        "say structures_table parameters_table factors_table versions_table side_by_side groups_table "
        "gaps_table grid"
    ),
}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_released_notebook_runs(path, tmp_path):
    small = {"problems": "overspeed_table5", "runs": 2, "population": 8, "generations": 30}
    executed = execute(path, tmp_path / path.name, {} if path.name.startswith("08") else small, tmp_path)
    assert executed.cells[-1].outputs


@pytest.mark.parametrize("module", FUNCTIONS)
def test_a_released_module_keeps_its_functions(module):
    found = import_module(f"rrap_core.{module}")
    assert [name for name in FUNCTIONS[module].split() if not callable(getattr(found, name, None))] == []


def test_a_module_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("rrap_core.solvers.misspelt")
