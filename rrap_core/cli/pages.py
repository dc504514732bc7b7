"""The HTML pages of a reproduction: one for each executed notebook, and an index."""

import copy
import re
from collections.abc import Collection
from html import escape
from typing import Any
from urllib.parse import quote

from nbconvert import HTMLExporter

GENERATOR = '<meta name="generator" content="rrap reproduce">'
_INDEX = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">{GENERATOR}<title>RRAP reproduction</title>
<style>body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 50em; margin: 2em auto; padding: 0 1em }}
h2 {{ font-size: 1.15em; margin-bottom: 0.2em }} p {{ margin: 0.2em 0 }}</style></head>
<body><h1>Reliability-redundancy allocation</h1>
<p>An independent replication of Wei-Chang Yeh's MOSSO paper. Every page below was computed by
<code>rrap reproduce</code>.</p>
"""


def title(name: str, notebook: Any) -> str:
    """A notebook's first heading."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
    return heading[1] if heading else name


def page(name: str, notebook: Any, pages: Collection[str]) -> str:
    """A notebook as HTML. Its links to other notebooks lead to their `pages`, or else to the index."""

    def link(match: re.Match[str]) -> str:
        return f"{match[1]}.html" if match[1] in pages else "index.html"

    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r'(?:(?<=\]\()|(?<=href="))(?:\./)?([\w-]+)\.ipynb', link, cell.source)
    exporter = HTMLExporter()
    exporter.log.setLevel("ERROR")  # it warns of each picture without alternative text
    return exporter.from_notebook_node(notebook, {"metadata": {"name": title(name, notebook)}})[0]


def index(notebooks: dict[str, Any]) -> str:
    """The index: each notebook with the parameters it was given and the files it wrote."""

    def link(path: str, text: str) -> str:
        return f'<a href="{quote(path)}">{escape(text)}</a>'

    parts = [_INDEX]
    for name, notebook in notebooks.items():
        record = notebook.metadata.rrap
        given = "; ".join(
            f"{key} = {', '.join(value) if isinstance(value, list) else value}"
            for key, value in record.parameters.items()
        )
        parts.append(f"<h2>{link(f'{name}.html', title(name, notebook))}</h2>")
        parts.append(f"<p>{link(f'notebooks/{name}.ipynb', f'{name}.ipynb')}, run with")
        parts.append(f"{escape(given or 'the default parameters')}</p>")
        for kind in ("tables", "figures"):
            if links := [link(path, path.split("/")[1]) for path in record.files if path.startswith(kind)]:
                parts.append(f"<p>{kind.capitalize()}: {', '.join(links)}</p>")
    return "\n".join([*parts, "</body></html>\n"])
