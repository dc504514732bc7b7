"""What the notebooks' figures share. test_pages.py has the figures that their cells draw."""

import pytest
from matplotlib.figure import Figure

from rrap_lab.paper.figures import label_log_axis, legible
from rrap_lab.paper.scope import TABLE6


def test_a_long_list_keeps_two_versions_of_mosso_and_all_the_others():
    assert legible([*TABLE6, "mine"]) == ["MOSSO-001", "MOSSO-011", "MOPSO", "NSGA-II-table5", "mine"]
    assert legible(TABLE6[:5]) == list(TABLE6[:5])


@pytest.mark.parametrize("ends", [(0.031, 0.033), (0.21, 0.9), (0.3, 7), (1e-4, 1e3), (1e-30, 0.2)])
def test_a_log_axis_has_labels_however_narrow_or_wide(ends):
    ax = Figure().subplots()
    ax.set(xscale="log", xlim=ends)
    label_log_axis(ax.xaxis)
    labels = ax.get_xticklabels()
    assert 2 <= len(labels) <= 5 and ax.get_xlim() == ends
    assert [float(label.get_text().replace(",", "")) for label in labels] == pytest.approx(ax.get_xticks())
