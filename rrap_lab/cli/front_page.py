"""`index.html` of a reproduction: the study, the verdicts, the paper's table and figures, and downloads."""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from rrap_core import __version__
from rrap_lab.cli.pages import STYLE, picture, title
from rrap_lab.show.rendering import as_html, caption_html, html_page

GENERATOR = '<meta name="generator" content="rrap reproduce">'
TITLE = "A replication of MOSSO for the reliability-redundancy allocation problem"
# A heading, the notebook that fills it, and the names of what it shows, as that notebook published them.
SECTIONS = [
    ("Verdicts", "07", "conclusion|verdicts"),
    ("Table 5", "03", "table_05|table_05_beside_paper"),
    ("Figures 1 to 4", "04", r"figure_[1-4](_.*)?"),
]
_FORMATS = {
    ".csv": "CSV",
    ".tex": "LaTeX",
    ".png": "PNG",
    ".pdf": "PDF",
    ".html": "page",
    ".xlsx": "workbook",
}


def _link(path: str, text: str) -> str:
    return f'<a href="{quote(path)}">{escape(text)}</a>'


def _paragraphs(text: str) -> str:
    return as_html([*text.split("\n\n")])


def _contents(notebook: Any) -> list[Any]:
    return notebook.metadata.rrap.get("contents", [])  # an earlier release kept none


def _study(notebook: Any) -> str:
    return next(
        (entry.text for entry in _contents(notebook) if entry.name == "study" and "text" in entry), ""
    )


def _formats(stem: str, files: list[str]) -> str:
    """Links to a table or a figure in each format."""
    paths = [path for path in files if path.rpartition(".")[0] == stem]
    return ", ".join(_link(path, _FORMATS.get(Path(path).suffix, Path(path).suffix[1:])) for path in paths)


def _entry(entry: Any, files: list[str], out: Path) -> str:
    if entry.kind == "sentences":
        return _paragraphs(entry.text)
    caption = caption_html(entry.caption or entry.name.replace("_", " ").capitalize())
    links = f"<nav><span>Download: {_formats(f'{entry.kind}/{entry.name}', files)}</span></nav>"
    if entry.kind == "tables":
        return caption + entry.html + links
    png = out / "figures" / f"{entry.name}.png"
    image = picture(png.read_bytes(), entry.alt) if png.is_file() else "<p>Its file has been removed.</p>"
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>{links}"


def _section(number: str, names: str, notebooks: Mapping[str, Any], study: str, out: Path) -> list[str]:
    parts = []
    for name, notebook in notebooks.items():
        entries = [entry for entry in _contents(notebook) if re.fullmatch(names, entry.name)]
        entries.sort(key=lambda entry: entry.kind != "sentences")
        source = _link(f"{name}.html", title(name, notebook))
        if entries and _study(notebook) != study:
            parts.append(
                f"<p><strong>This part comes from another study.</strong> {escape(_study(notebook))}</p>"
            )
        if entries:
            parts += [_entry(entry, notebook.metadata.rrap.files, out) for entry in entries]
            parts.append(f"<p>Method and details: {source}</p>")
        elif name.startswith(number):
            parts.append(f"<p>This run has none to show here. See its page: {source}</p>")
    return parts or [f"<p>Notebook {number} has not been run, so this part is missing.</p>"]


def _downloads(name: str, notebook: Any) -> list[str]:
    record = notebook.metadata.rrap
    given = "; ".join(
        f"{key} = {', '.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in record.parameters.items()
    )
    stems = dict.fromkeys(path.rpartition(".")[0] for path in record.files)
    items = [f"<li>{escape(stem)}: {_formats(stem, record.files)}</li>" for stem in stems]
    return [
        f"<h3>{_link(f'{name}.html', title(name, notebook))}</h3>",
        f"<p>{_link(f'notebooks/{name}.ipynb', f'{name}.ipynb')}, run with "
        f"{escape(given or 'the default parameters')}.</p>",
        f'<ul class="files">{"".join(items)}</ul>' if items else "",
    ]


def front_page(notebooks: Mapping[str, Any], out: Path) -> str:
    """The report of these executed notebooks. It holds its pictures, so it can be sent alone."""
    numbers = tuple(number for _, number, _ in SECTIONS)
    # The study is that of the sections below; notebooks that only teach may each have their own.
    studies = [_study(notebook) for name, notebook in notebooks.items() if name.startswith(numbers)]
    study = max(filter(None, studies), key=studies.count, default="")
    parts = [
        f"<h1>{TITLE}</h1>",
        "<p>An independent replication of Wei-Chang Yeh's paper on multi-objective simplified swarm "
        "optimisation (MOSSO). Tables and figures are numbered as in the paper. All were computed by "
        f"<code>rrap reproduce</code>, version {__version__}.</p>",
    ]
    if study:
        parts += ["<h2>The study</h2>", _paragraphs(study)]
    for heading, number, names in SECTIONS:
        parts += [f"<h2>{heading}</h2>", *_section(number, names, notebooks, study, out)]
    parts.append("<h2>Pages and downloads</h2>")
    for name, notebook in notebooks.items():
        parts += _downloads(name, notebook)
    style = STYLE + ".files { columns: 22em; font-size: 0.9em } @media print { .files { display: none } }"
    return html_page(TITLE, "\n".join(["<main>", *parts, "</main>"]), style, GENERATOR)
