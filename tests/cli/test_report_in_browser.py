"""The report as a reader meets it."""

import re
from pathlib import Path

import nbformat

from rrap_lab.cli import main, pages
from rrap_lab.cli.notebooks import choose_notebooks

TABLE_5 = "#table-5 ~ .rrap-table"


def is_on_top(cell):
    """Whether a reader sees its middle."""
    return cell.evaluate("""cell => {
        const box = cell.getBoundingClientRect();
        return cell.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }""")


def test_the_report_needs_no_network_and_fits_a_phone(page, keep_picture, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small = "-p problems bridge -p runs 2 -p generations 10 -p population 10"
    assert main(["reproduce", "--only", "03", *small.split()]) == 0
    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((tmp_path / "reproduction" / "index.html").as_uri())
    assert page.locator("table").first.inner_text().count("MOSSO-") == 8
    table = page.locator(TABLE_5).first
    page.get_by_role("link", name="Table 5", exact=True).click()
    table.evaluate("frame => { frame.style.maxHeight = '150px'; frame.scrollTo(9999, 9999) }")
    assert table.evaluate("frame => frame.scrollLeft > 0 && frame.scrollTop > 0")
    assert is_on_top(table.locator("tbody th").last)
    assert is_on_top(table.locator("thead tr").first.locator("th").last)
    for link in ('a[href^="03_"]', 'a[href="index.html"]'):
        page.locator(link).first.click()
        page.wait_for_load_state()
        keep_picture(page, Path(page.url).stem)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
        assert str(tmp_path) not in page.content()
    assert len(requests) == 3 and all(url.startswith("file:") for url in requests)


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
