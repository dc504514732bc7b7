import numpy as np

from rrap_core.model.points import plotted


def test_axes_are_linear_until_the_front_spans_orders_of_magnitude():
    q = np.array([0.3, 0.2, 0.1])
    assert np.allclose(plotted(np.array([1.0, 2, 5]), 1 - q, q), [[0, 0.25, 1], [0, 0.5, 1]])
    q = np.array([1e-1, 1e-2, 1e-21])
    assert np.allclose(plotted(np.array([1.0, 10, 1e4]), 1 - q, q), [[0, 0.25, 1], [0, 0.05, 1]])


def test_one_design_lies_at_the_origin():
    assert np.array_equal(plotted(np.array([3.0]), np.array([1.0]), np.array([0.0])), [[0], [0]])
