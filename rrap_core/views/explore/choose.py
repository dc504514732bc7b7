"""The explorer that moves a budget or a target along a front."""

import ipywidgets as widgets
import numpy as np

from rrap_core._plumbing.errors import InputError
from rrap_core.model.front import Front
from rrap_core.study.decision import knee
from rrap_core.views import summaries
from rrap_core.views.blocks import Blocks
from rrap_core.views.display import design_html
from rrap_core.views.explore.screen import Screen, follow, stepped_slider
from rrap_core.views.fronts import plot_choice
from rrap_core.views.style import height, panels


def choose_design(front: Front) -> widgets.Widget:
    """Move a budget or a target along a front, from its knee, and see the diagram and the bill of materials.

    Each stop is one of the front's designs. `plot_choice` and `draw_blocks` show the same for one of them.
    """
    if not len(front):
        raise InputError("this front has no design to choose")
    designs = list(front)
    first = designs.index(knee(front))
    budget = stepped_slider("budget", ((summaries.figure(d.cost), i) for i, d in enumerate(designs)), first)
    reliabilities = (summaries.probability(d.reliability, d.unreliability) for d in designs)
    target = stepped_slider("target", ((text, i) for i, text in enumerate(reliabilities)), first)
    widgets.link((budget, "value"), (target, "value"))
    budget.disabled = target.disabled = len(designs) == 1

    figure, (ax,) = panels(size=(6.4, 2.5))
    star = plot_choice(front, designs[first], ax).lines[-1]
    ax.set_title("")
    blocks, bill = (
        Blocks(front.problem, units=True),
        widgets.HTML(layout={"max_height": "480px", "overflow": "auto"}),
    )
    bill.add_class("jp-RenderedHTMLCommon")  # JupyterLab's look for tables
    chart, diagram = Screen(figure, [star]), Screen(blocks.figure, [text for text, _ in blocks.captions])
    shown: tuple[int, ...] = ()

    def update() -> None:
        nonlocal shown
        design = designs[budget.value]
        star.set_data([design.cost], np.array([height(ax, design.reliability, design.unreliability)]))
        chart.refresh()
        bill.value = design_html(design)
        if design.n != shown:
            blocks.show(shown := design.n)
            diagram.refresh()

    follow([budget], update)
    return widgets.VBox([budget, target, chart.image, diagram.image, bill])
