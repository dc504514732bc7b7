"""`index.html` of a reproduction: the study, the verdicts, the paper's table and figures, and downloads."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment

from rrap_core import __version__
from rrap_lab.cli.pages import TEMPLATES, title


class Section(NamedTuple):
    heading: str
    anchor: str
    notebook: str  # the number of the one that fills it
    names: str  # a pattern for what it shows, as that notebook published them

    def among(self, contents: list[Any]) -> list[Any]:
        return [entry for entry in contents if re.fullmatch(self.names, entry.name)]


SECTIONS = [
    Section("Verdicts", "verdicts", "07", "conclusion|verdicts"),
    Section("Table 5", "table-5", "03", "table_05|table_05_beside_paper"),
    Section("Figures 1 to 4", "figures", "04", "(figure_[1-4]b?|shares)(_.*)?"),
]


def _summary(name: str, notebook: Any) -> dict[str, Any]:
    record = notebook.metadata.rrap
    contents = record.get("contents", [])  # an earlier release kept none
    study = next((entry.text for entry in contents if (entry.kind, entry.name) == ("sentences", "study")), "")
    return {**record, "name": name, "title": title(name, notebook), "contents": contents, "study": study}


def front_page(notebooks: Mapping[str, Any], out: Path) -> str:
    """The report of these executed notebooks, whose files are in `out`."""

    def picture(name: str) -> str | None:
        png = out / "figures" / f"{name}.png"
        return base64.b64encode(png.read_bytes()).decode() if png.is_file() else None

    pages = [_summary(name, notebook) for name, notebook in notebooks.items()]
    # The study is that of the sections; notebooks that only teach may each have their own.
    numbers = tuple(section.notebook for section in SECTIONS)
    studies = [page["study"] for page in pages if page["name"].startswith(numbers)]
    study = max(filter(None, studies), key=studies.count, default="")
    template = Environment(loader=TEMPLATES, autoescape=True, trim_blocks=True).get_template("index.html")
    return template.render(pages=pages, sections=SECTIONS, study=study, picture=picture, version=__version__)
