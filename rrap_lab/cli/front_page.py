"""`index.html` of a reproduction: what we found, the paper's table, claims and figures, and the files."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment

from rrap_core import __version__
from rrap_lab.cli.pages import TEMPLATES, title, with_cards


class Section(NamedTuple):
    heading: str
    anchor: str
    notebook: str  # the number of the one that fills it
    parts: list[str]  # patterns for what that notebook published; "a or b" is b only where there is no a

    def among(self, contents: list[Any]) -> list[Any]:
        """The entries that it shows, in the order of its parts."""
        shown = []
        for part in self.parts:
            choices = [_matching(pattern, contents) for pattern in part.split(" or ")]
            shown += next(filter(None, choices), [])
        return shown


SECTIONS = [
    Section("What we found", "findings", "07", ["sentences/findings", "figures/headline"]),
    Section(
        "Table 5",
        "table-5",
        "03",
        ["tables/table_05_beside_paper or tables/table_05", "figures/table_05_beside_paper"],
    ),
    Section("The paper's claims", "verdicts", "07", ["tables/verdicts"]),
    Section("Figures 1 to 4", "figures", "04", ["figures/(figure_[1-4]b?|shares)(_.*)?"]),
]


def _matching(pattern: str, contents: list[Any]) -> list[Any]:
    return [entry for entry in contents if re.fullmatch(pattern, f"{entry['kind']}/{entry['name']}")]


def _summary(name: str, notebook: Any) -> dict[str, Any]:
    record = notebook.metadata.rrap
    contents = record.get("contents", [])  # release 0.1 kept none
    banners = [
        entry["text"] for entry in contents if (entry["kind"], entry["name"]) == ("sentences", "study")
    ]
    study = banners[0] if banners else ""
    return {**record, "name": name, "title": title(name, notebook), "contents": contents, "study": study}


def front_page(notebooks: Mapping[str, Any], out: Path) -> str:
    """The report of these executed notebooks, whose files are in `out`."""

    def embedded(name: str) -> str | None:
        """A file as an address that holds it. From a disk, a browser downloads no other kind."""
        if not (out / name).is_file():
            return None
        kind = "image/png" if name.endswith(".png") else "application/octet-stream"
        return f"data:{kind};base64,{base64.b64encode((out / name).read_bytes()).decode()}"

    pages = [_summary(name, notebook) for name, notebook in notebooks.items()]
    # The study is that of the sections; notebooks that only teach may each have their own.
    numbers = tuple(section.notebook for section in SECTIONS)
    studies = [page["study"] for page in pages if page["name"].startswith(numbers)]
    study = max(filter(None, studies), key=studies.count, default="")
    environment = Environment(loader=TEMPLATES, autoescape=True, trim_blocks=True)
    environment.filters.update(embedded=embedded, with_cards=with_cards)
    template = environment.get_template("index.html")
    return template.render(pages=pages, sections=SECTIONS, study=study, version=__version__)
