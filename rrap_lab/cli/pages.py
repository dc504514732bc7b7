"""An executed notebook as a page that needs no network and no script."""

import ast
import base64
import re
from collections.abc import Mapping
from html import escape
from typing import Any

import mistune
from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from rrap_lab.show.rendering import html_page

_CODE = HtmlFormatter(cssclass="code", style="xcode")
STYLE = """
nav { display: flex; flex-wrap: wrap; gap: 0.2em 1.5em; margin: 1em 0; font-size: 0.9em }
.code { margin: 1em 0; padding: 0.01em 0.8em; border-left: 3px solid #ccc }
.code, code { font-size: 0.95em }
.code pre { white-space: pre; overflow-x: auto }
.printed { color: #12395b; white-space: pre-line }
.aligned { white-space: pre }
.wide, .aligned { overflow-x: auto; overflow-y: hidden }
.words th, .words td { text-align: left }
figure:has(+ .wide > .caption:only-child) { margin-bottom: 0; break-after: avoid }
.wide math { padding: 0.4em 0 }
mtd { padding: 0.15em 0.4em }
details { margin: 0.6em 0 1em }
summary { cursor: pointer; color: #0b5ea8 }
blockquote { margin-left: 0; padding-left: 1em; border-left: 3px solid #ccc }
@media print { nav { display: none } .aligned, .code pre { white-space: pre-wrap } }
"""
_CODE_STYLE = "\n".join(_CODE.get_token_style_defs(".code"))
_CODE_OR_MATHS = re.compile(r"```.*?```|`[^`\n]+`|\\\$|\$\$(.+?)\$\$|\$((?:[^$\\]|\\.)+?)\$", re.DOTALL)
_MARKDOWN = mistune.create_markdown(escape=False, plugins=["table"])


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
    return f'<span class="wide" style="display:block">{mathml}</span>' if is_block else mathml


def _prose(markdown: str, pages: Mapping[str, str]) -> str:
    """Markdown as HTML. Formulas are set aside meanwhile, or their _ and * would be read as emphasis."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not (match[1] or match[2]):
            return match[0]
        formulas.append(_formula(match[1] or match[2], bool(match[1])))
        return f"\ue000{len(formulas) - 1}\ue001"

    def link(match: re.Match[str]) -> str:
        return f'href="{match[1]}.html{match[2]}"' if match[1] in pages else 'href="index.html"'

    def anchored(match: re.Match[str]) -> str:  # as Jupyter names its headings
        anchor = re.sub("<.*?>|\ue000.*?\ue001", "", match[2]).replace(" ", "-")
        return f'<{match[1]} id="{anchor}">{match[2]}</{match[1]}>'

    html = str(_MARKDOWN(_CODE_OR_MATHS.sub(set_aside, markdown)))
    html = re.sub(r'href="(?:\./)?([\w-]+)\.ipynb([^"]*)"', link, html)
    html = re.sub(r"<(h\d)>(.*?)</\1>", anchored, html)
    html = re.sub(r"<table>.*?</table>", r'<div class="wide words">\g<0></div>', html, flags=re.DOTALL)
    return re.sub("\ue000(\\d+)\ue001", lambda match: formulas[int(match[1])], html)


def _printed(text: str) -> str:
    """Columns keep their places. Sentences, which were wrapped at 100 letters, flow to fit the page."""
    text = re.sub(r"\x1b\[[\d;]*m", "", text).rstrip()
    if "  " in text:
        return f'<pre class="aligned">{escape(text)}</pre>'
    lines = text.splitlines()
    ends = [
        " " if after and len(line) <= 100 < len(f"{line} {after.split(' ')[0]}") else "\n"
        for line, after in zip(lines, [*lines[1:], ""], strict=False)
    ]
    paragraphs = "".join(map(str.__add__, lines, ends)).splitlines()
    return "\n".join(f'<p class="printed">{escape(paragraph)}</p>' for paragraph in paragraphs if paragraph)


def picture(png: bytes | str, alt: str) -> str:
    """An image that the page itself holds, from its bytes or their base 64."""
    encoded = png if isinstance(png, str) else base64.b64encode(png).decode()
    return f'<img src="data:image/png;base64,{encoded.strip()}" alt="{escape(alt)}">'


def _output(output: Any, pages: Mapping[str, str]) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt", "A figure drawn by the code above")
        return f"<figure>{picture(data['image/png'], alt)}</figure>"
    if "text/html" in data:
        return f'<div class="wide">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return _prose(data["text/markdown"], pages)
    return _printed(data.get("text/plain", ""))


def _as_run(source: str, parameters: Mapping[str, Any]) -> str:
    """The parameters cell, with the values that this run was given in place of the defaults."""
    lines = source.splitlines()
    for statement in reversed(ast.parse(source).body):
        name = ast.unparse(statement.targets[0]) if isinstance(statement, ast.Assign) else ""
        if name in parameters:
            lines[statement.lineno - 1 : statement.end_lineno] = [f"{name} = {parameters[name]!r}"]
    return "\n".join(lines)


def _navigation(name: str, pages: Mapping[str, str]) -> str:
    before, after = [stem for stem in pages if stem < name], [stem for stem in pages if stem > name]
    links = [
        '<a href="index.html">The report</a>',
        *(f'<a href="{stem}.html" rel="prev">Previous: {escape(pages[stem])}</a>' for stem in before[-1:]),
        *(f'<a href="{stem}.html" rel="next">Next: {escape(pages[stem])}</a>' for stem in after[:1]),
    ]
    return f"<nav>{' '.join(links)}</nav>"


def page(name: str, notebook: Any, pages: Mapping[str, str]) -> str:
    """A notebook as HTML. `pages` has each page's title, in order; a link to any other leads to the index."""
    parts, used = [], notebook.metadata.rrap.get("used", notebook.metadata.rrap.parameters)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            parts.append(_prose(cell.source, pages))
        elif cell.cell_type == "code" and "injected-parameters" not in tags:
            source = _as_run(cell.source, used) if "parameters" in tags else cell.source
            code = highlight(source, PythonLexer(), _CODE)
            is_folded = cell.metadata.get("jupyter", {}).get("source_hidden")
            parts.append(f"<details><summary>Code</summary>{code}</details>" if is_folded else code)
            parts += [_output(output, pages) for output in cell.outputs]
    navigation = _navigation(name, pages)
    body = "\n".join([navigation, "<main>", *parts, "</main>", navigation])
    return html_page(title(name, notebook), body, STYLE + _CODE_STYLE)
