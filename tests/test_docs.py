"""The examples in the README and the manual, run as typed."""

import base64
import re
import runpy
import shlex
from pathlib import Path

import matplotlib
import nbformat
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.cli import main

matplotlib.use("agg")
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def notebook_outputs(name):
    cells = nbformat.read(ROOT / "notebooks" / name, 4).cells
    return [output.data for cell in cells for output in cell.get("outputs", []) if "data" in output]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python") + blocks(p, "sh")], ids=lambda p: p.name
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "."]) == 0
    for table in blocks(page, "csv"):
        Path("parts.csv").write_text(table, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "rrap" and main(arguments) == 0, line
    Path("examples.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    runpy.run_path("examples.py", run_name="__main__")


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"<.*?>|[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_the_api_page_has_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in (*rr.__all__, *lab.__all__) if f"`{name}" not in page] == []


def test_the_readme_shows_what_the_notebooks_found():
    readme = " ".join(PAGES[0].read_text(encoding="utf-8").split())
    outputs = notebook_outputs("07_replication.ipynb")
    pictures = [base64.b64decode(data["image/png"]) for data in outputs if "image/png" in data]
    assert (ROOT / "docs" / "headline.png").read_bytes() in pictures
    errors = lab.collect(ROOT / "notebooks" / "03_factorial_experiment.ipynb", "table_05_errors")
    gd = errors.set_index(errors.columns[0])["gd_table5"]
    assert f"off by {gd['median']:.1%} in the median and {gd['max']:.1%} at worst" in readme


def test_the_readme_shows_its_catalogues_answer(tmp_path):
    (tmp_path / "parts.csv").write_text(blocks(PAGES[0], "csv")[0], encoding="utf-8")
    design = rr.cheapest_design(rr.load_problem(tmp_path / "parts.csv", mission_time="1y"), 0.999)
    readme = PAGES[0].read_text(encoding="utf-8")
    for name, ((part, count),) in zip(design.problem.names, map(dict.items, design.parts), strict=True):
        assert (f"| {name} | {count} |" if part == name else f"| {name} | {count} × {part} |") in readme
    assert f"That is {design.cost:,.0f} in all" in readme


def test_the_architecture_page_names_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+/[\w/.]*|\w+\.py)`", page))
    folders = [ROOT, ROOT / "rrap_core", ROOT / "rrap_lab", *ROOT.glob("rrap_*/*/")]
    assert named and [name for name in named if not any((f / name).exists() for f in folders)] == []
