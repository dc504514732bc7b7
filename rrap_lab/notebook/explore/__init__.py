"""Three explorers for JupyterLab, and still figures of two of them."""

from rrap_lab.notebook.explore.by_hand import design_by_hand, design_by_hand_figure
from rrap_lab.notebook.explore.choose import choose_design
from rrap_lab.notebook.explore.watch import search_figure, watch_search

__all__ = ["choose_design", "design_by_hand", "design_by_hand_figure", "search_figure", "watch_search"]
