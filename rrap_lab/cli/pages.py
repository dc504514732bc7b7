"""An executed notebook as a page that needs no network. Only its live figures need a script."""

import re
from collections.abc import Collection, Mapping
from html import escape
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from jinja2 import FileSystemLoader
from jinja2.utils import htmlsafe_json_dumps
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert import TemplateExporter
from nbconvert.filters import Highlight2HTML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

from rrap_lab.notebook.publish import PLOTLY, PLOTLY_CONFIG, outputs

TEMPLATES = FileSystemLoader(Path(__file__).with_name("templates"))
PLOTLY_SCRIPT = "plotly.min.js"  # the one copy, beside the pages
_LONGEST_IN_A_GRID = 40  # letters in a cell
_PREFERRED = [PLOTLY, "image/png", "text/html", "text/markdown", "text/plain"]


def title(name: str, notebook: Any) -> str:
    """A notebook's first heading, as plain text for links and tabs."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
    if not heading:
        return name
    html = MarkdownWithMath(_Renderer([])).render(heading[0])
    return Markup(html).striptags().removesuffix("¶")  # the link to the heading


def has_live_figures(notebook: Any) -> bool:
    return any(PLOTLY in output.get("data", {}) for output in outputs(notebook))


def plotly_script() -> bytes:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs()).encode()


def with_cards(html: str) -> str:
    """Mark each table of sentences, and label its cells, so that a phone can show each row as a card."""
    if "rrap-table" not in html:
        return html
    soup = BeautifulSoup(html, "html.parser")
    for frame in soup.select(".rrap-table"):
        lengths = [len(cell.get_text()) for cell in frame.select("tbody tr > *")]
        if max(lengths, default=0) <= _LONGEST_IN_A_GRID or frame.select("[colspan]"):
            continue
        frame["class"] = " ".join([*frame.get_attribute_list("class"), "cards"])
        headings = [heading.get_text() for heading in frame.select("thead tr:first-child th")]
        for row in frame.select("tbody tr"):
            for heading, cell in zip(reversed(headings), reversed(row.select("td")), strict=False):
                cell["data-label"] = heading
    return str(soup) if soup.select(".cards") else html


def _code_style(style: str) -> str:
    return "\n".join(HtmlFormatter(style=style).get_token_style_defs(".highlight"))


def _live_figure(data: Mapping[str, Any]) -> str:
    """A Plotly figure as JSON, in which no text of a user's can end the element that holds it."""
    figure = data[PLOTLY]
    return htmlsafe_json_dumps(figure | {"config": figure.get("config", {}) | PLOTLY_CONFIG}, separators=",:")


def _formula(tex: str, is_block: bool) -> str:
    tex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{split}", tex)  # the converter knows only the second
    try:
        mathml = convert(tex, display="block" if is_block else "inline")
    except Exception:  # it has a class of error for each fault, and no common base
        return f"<code>{escape(tex)}</code>"
    mathml = mathml.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    mathml = re.sub(r"<mi>(ln|log|exp)</mi>(?=<m[is])", r'\g<0><mspace width="0.17em"/>', mathml)
    return f'<span class="wide">{mathml}</span>' if is_block else mathml


class _Renderer(IPythonRenderer):
    """Formulas as MathML, and links between notebooks as links between pages."""

    def __init__(self, pages: Collection[str]) -> None:
        super().__init__(escape=False)
        self.pages = pages

    def inline_math(self, body: str) -> str:
        return _formula(body, False)

    def block_math(self, body: str) -> str:
        return _formula(body, True)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if found := re.fullmatch(r"(?:\./)?([\w/-]+)\.ipynb(.*)", url):
            url = f"{found[1]}.html{found[2]}" if found[1] in self.pages else "index.html"
        return super().link(text, url, title)


def page(name: str, notebook: Any, pages: Mapping[str, str]) -> str:
    """A notebook as HTML. `pages` has each page's title, in order; a link to any other leads to the index."""
    exporter = TemplateExporter(
        template_name="base",
        template_file="notebook.html",
        extra_loaders=[TEMPLATES],
        filters={
            "prose": MarkdownWithMath(_Renderer(pages)).render,
            "with_cards": with_cards,
            "live_figure": _live_figure,
            "highlight_code": Highlight2HTML(pygments_lexer="python"),
            "filter_data_type": lambda data: [kind for kind in _PREFERRED if kind in data][:1],
        },
    )
    exporter.environment.autoescape = True
    resources = {
        "title": title(name, notebook),
        "code_style": {"light": _code_style("xcode"), "dark": _code_style("github-dark")},
        "script": PLOTLY_SCRIPT if has_live_figures(notebook) else None,
        "before": [item for item in pages.items() if item[0] < name][-1:],
        "after": [item for item in pages.items() if item[0] > name][:1],
    }
    return exporter.from_notebook_node(notebook, resources)[0]
