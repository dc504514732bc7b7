import json
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from rrap_lab.cli.front_page import SECTIONS, front_page
from rrap_lab.cli.notebooks import choose_notebooks
from rrap_lab.cli.pages import page, title
from rrap_lab.cli.private_paths import hide_folders
from rrap_lab.cli.report_folder import GENERATOR
from rrap_lab.notebook.publish import published


def executed(*cells, contents=(), **parameters):
    record = {"files": [], "parameters": parameters, "contents": list(contents)}
    return new_notebook(cells=list(cells), metadata=nbformat.from_dict({"rrap": record}))


def study(text):
    return {"kind": "sentences", "name": "study", "text": text}


def table(name):
    return {"kind": "tables", "name": name, "caption": f"On {name}", "html": "<table></table>"}


def test_a_page_has_formulas_links_and_escaped_text():
    prose = new_markdown_cell("# Two\n$a_1 * b_2 < c$, `$x$`, [on](03_c.ipynb#top) and [off](09_z.ipynb)")
    parameters = new_code_cell("runs = 3", metadata={"tags": ["injected-parameters"]})
    parameters.outputs = [new_output("stream", text="<b>")]
    html = page("02_b", executed(prose, parameters, runs=3), {"01_a": "One", "02_b": "Two", "03_c": "Three"})
    assert html.count("<msub>") == 2 and "<em>" not in html and "<code>$x$</code>" in html
    assert '"03_c.html#top">on' in html and '"index.html">off' in html and "Previous: One" in html
    assert ">3<" in html and "&lt;b&gt;" in html


def test_the_index_says_what_is_missing_and_what_is_of_another_study(tmp_path):
    notebooks = {"03_c": executed(contents=[study("Small <study>."), table("table_05"), table("other")])}
    html = front_page(notebooks, tmp_path)
    assert GENERATOR in html.encode() and 'href="#table-5"' in html and 'id="table-5"' in html
    assert "Small &lt;study&gt;." in html and "On table_05" in html and "On other" not in html
    assert html.count("has not been run") == 3 and "another study" not in html

    notebooks["04_d"] = executed(contents=[study("Small <study>.")])
    notebooks["07_g"] = executed(contents=[study("Large."), table("verdicts")])
    html = front_page(notebooks, tmp_path)
    assert "has not been run" not in html and html.count("none to show") == 2
    assert html.index("Small") < html.index("another study.</strong> Large.") < html.index("On verdicts")


def test_the_index_opens_with_the_findings_and_then_table_5_beside_the_printed_values(tmp_path):
    picture = {"kind": "figures", "name": "headline", "caption": "The picture", "alt": "Two fronts"}
    found = {"kind": "sentences", "name": "findings", "text": "We found this."}
    notebooks = {
        "03_c": executed(contents=[table("table_05"), table("table_05_beside_paper")]),
        "07_g": executed(contents=[table("verdicts"), picture, found]),
    }
    html = front_page(notebooks, tmp_path)
    parts = ["We found this.", "The picture", "On table_05_beside_paper", "On verdicts", 'id="notebooks"']
    assert sorted(parts, key=html.index) == parts
    assert "On table_05<" not in html


def test_the_shipped_notebooks_fill_every_part_of_the_index():
    for section in SECTIONS:
        (path,) = choose_notebooks([section.notebook])
        contents = [record for record, _ in published(json.loads(path.read_bytes()))]
        for part in section.parts:
            assert section._replace(parts=[part]).among(contents), part


def test_a_title_is_plain_text():
    assert (
        title("12", executed(new_markdown_cell("# 12. Is $C_w$ *best* at `0.9` & <1?")))
        == "12. Is Cw best at 0.9 & <1?"
    )


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("read\n{0}/a/x.csv", "read\nx.csv"),
        ("'{0}/y'", "'y'"),
        ("no file in {0}, nor", "no file in ., nor"),
        ("File \x1b[32m{0}/mine.py:2", "File \x1b[32mmine.py:2"),
        ("{0}r/y", "{0}r/y"),
        ("iVBOR+{0}/", "iVBOR+{0}/"),
    ],
)
def test_only_whole_folders_are_taken_from_paths(text, hidden):
    home = Path("/hôme")
    cell = new_code_cell(outputs=[new_output("stream", text=text.format(home))])
    hide_folders(executed(cell), [home, home / "a"], [])
    assert cell.outputs[0].text == hidden.format(home)


def test_the_index_has_the_figure_of_every_problem(tmp_path):
    names = ["figure_4_overspeed_table5", "figure_4b_overspeed", "shares_plant"]
    figures = [{"kind": "figures", "name": name, "caption": f"<{name}>", "alt": '"'} for name in names]
    (tmp_path / "figures").mkdir()
    for name in names:
        (tmp_path / "figures" / f"{name}.png").write_bytes(b"png")
    html = front_page({"04_d": executed(contents=figures)}, tmp_path)
    assert html.count('base64,cG5n" alt="&#34;"') == 3 and "&lt;figure_4b_overspeed&gt;" in html
