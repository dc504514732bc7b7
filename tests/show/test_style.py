import matplotlib.pyplot as plt
import pytest

import rrap_lab as lab


@pytest.mark.filterwarnings("error")
def test_any_name_is_drawn_and_stays_in_a_legend():
    figure, (ax,) = lab.style.panels()
    for name in ("_mine", "$5 or $6", "Насос 泵"):
        ax.plot([0, 1], label=lab.style.plain_label(name))
    lab.style.legend_below(figure)
    assert [text.get_text() for text in figure.legends[0].get_texts()][:2] == ["_mine", r"\$5 or \$6"]
    assert len(ax.legend().get_texts()) == 3
    figure.canvas.draw()
    plt.close(figure)
