from rrap_core.model.points import plotted, read_points, thinned  # noqa: F401
