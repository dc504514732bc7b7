"""An executed notebook as a page that needs no network and no script."""

import re
from collections.abc import Collection, Mapping
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader
from latex2mathml.converter import convert
from nbconvert import TemplateExporter
from nbconvert.filters import Highlight2HTML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

TEMPLATES = FileSystemLoader(Path(__file__).with_name("templates"))
_CODE_STYLE = "\n".join(HtmlFormatter(style="xcode").get_token_style_defs(".highlight"))
_PREFERRED = ["image/png", "text/html", "text/markdown", "text/plain"]


def title(name: str, notebook: Any) -> str:
    """A notebook's first heading."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
    return heading[1] if heading else name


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
            "highlight_code": Highlight2HTML(pygments_lexer="python"),
            "filter_data_type": lambda data: [kind for kind in _PREFERRED if kind in data][:1],
        },
    )
    exporter.environment.autoescape = True
    resources = {
        "title": title(name, notebook),
        "code_style": _CODE_STYLE,
        "before": [item for item in pages.items() if item[0] < name][-1:],
        "after": [item for item in pages.items() if item[0] > name][:1],
    }
    return exporter.from_notebook_node(notebook, resources)[0]
