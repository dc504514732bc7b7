"""The report as a reader meets it."""

import re
from pathlib import Path

import nbformat
import pytest

import rrap_core as rr
from rrap_lab.cli import main, pages
from rrap_lab.cli.notebooks import choose_notebooks

PHONE = {"width": 375, "height": 700}
FRONT = """
import json
import pandas as pd
import rrap_core as rr
import rrap_lab as lab

problem = rr.benchmark("bridge").vary(name="</script><b>mine")
front = rr.solve(problem, "MOSSO-001", population=10, generations=100)
lab.figure(front.plot().figure, "headline", "A front.", live=front.explore())
display({"application/vnd.plotly.v1+json": json.loads(front.explore().to_json())}, raw=True)
claims = pd.Index([f"Claim {number}, which takes a good many words to state" for number in range(20)])
lab.table(pd.DataFrame({"as run": "holds", "as described": "fails"}, claims.rename("claim")), "verdicts")
"""
WIDE_TABLE = """
import pandas as pd
from rrap_lab import table

rows = pd.MultiIndex.from_product([["series", "bridge"], list("abcdefghij")], names=["problem", "algorithm"])
table(pd.DataFrame(1 / 3, rows, list("ABCDEFGH")), "table_05")
"""


@pytest.fixture
def report(write_notebook, shipped, no_kernel, page, tmp_path):
    """The folder of a small report. The page has no network, and must ask for none."""
    write_notebook("03_table", WIDE_TABLE, setup=False)
    write_notebook("07_front", FRONT, setup=False)
    assert main(["reproduce"]) == 0
    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: requests.append(str(error)))
    yield tmp_path / "reproduction"
    assert requests and all(url.startswith(("file:", "data:")) for url in requests)


def is_on_top(cell):
    """Whether a reader sees its middle."""
    return cell.evaluate("""cell => {
        const box = cell.getBoundingClientRect();
        return cell.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }""")


def test_pointing_at_a_design_tells_it_and_without_scripts_the_still_figure_remains(
    page, report, keep_picture
):
    problem = rr.benchmark("bridge").vary(name="</script><b>mine")
    design = rr.solve(problem, "MOSSO-001", population=10, generations=100).to_frame().iloc[0]
    address = (report / "07_front.html").as_uri()
    page.goto(address)
    for figure in page.locator("figure.live").all():
        figure.scroll_into_view_if_needed()
        figure.locator(".scatterlayer .point").first.hover(force=True)
        told = figure.locator(".hovertext").text_content()
        keep_picture(page, "report_pointing")
        cost, reliability = (
            float(re.search(rf"{key}\D*([\d.]+)", told)[1]) for key in ("cost", "reliability")
        )
        assert cost == pytest.approx(design["cost"], rel=1e-3)
        assert reliability == pytest.approx(design["reliability"], rel=1e-3)
        assert figure.locator(".gtitle").text_content() == problem.name
    assert page.locator(".plot").count() == 2
    assert page.get_by_alt_text("A front.").is_hidden()
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    page.emulate_media(media="print")
    assert page.get_by_alt_text("A front.").is_visible()

    plain = page.context.browser.new_page(java_script_enabled=False, offline=True)
    plain.goto(address)
    assert plain.get_by_alt_text("A front.").is_visible()
    assert plain.get_by_text("An interactive figure appears here").is_visible()


def test_on_a_phone_the_index_hides_nothing_and_its_downloads_leave_it_open(page, report, keep_picture):
    page.set_viewport_size(PHONE)
    address = (report / "index.html").as_uri()
    page.goto(address)
    keep_picture(page, "index")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    numbers, verdicts = page.locator(".rrap-table").all()
    assert verdicts.evaluate(
        "box => box.scrollHeight <= box.clientHeight && box.scrollWidth <= box.clientWidth"
    )
    label = verdicts.locator("td").last.evaluate("cell => getComputedStyle(cell, '::before').content")
    assert "as described" in label
    numbers.scroll_into_view_if_needed()
    numbers.evaluate("frame => { frame.style.maxHeight = '150px'; frame.scrollTo(9999, 9999) }")
    numbers.scroll_into_view_if_needed()
    assert numbers.evaluate("frame => frame.scrollLeft > 0 && frame.scrollTop > 0")
    assert is_on_top(numbers.locator("tbody th").last)
    assert is_on_top(numbers.locator("thead tr").first.locator("th").last)

    links = page.get_by_role("link", name="Download").all()
    assert len(links) == 6
    for link in links:
        with page.expect_download() as started:
            link.click()
        (file,) = report.glob(f"*/{started.value.suggested_filename}")
        assert Path(started.value.path()).read_bytes() == file.read_bytes()
    page.get_by_text("Its parameters and files").last.click()
    with page.expect_popup():
        page.get_by_role("link", name="PNG", exact=True).click()
    assert page.url == address


def test_every_notebooks_page_is_set_rightly_and_no_formula_runs_off_it(page):
    too_wide = "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"
    for path in choose_notebooks(None):
        notebook = nbformat.read(path, 4)
        page.set_content(pages.page(path.stem, notebook, {}))
        marks = sum(cell.source.count("$$") for cell in notebook.cells if cell.cell_type == "markdown")
        assert page.locator("math[display=block]").count() == marks / 2, path.stem
        assert page.locator("a p, a pre, p > a[href^='#']:only-child").count() == 0, path.stem
        prose = " ".join(page.locator(".prose > p").all_inner_texts())
        assert not re.search(r"\\[a-z]+|\$", prose), path.stem
        for width in (375, 1200):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path.stem
            assert page.eval_on_selector_all(".wide:has(> math)", too_wide) == [], path.stem
