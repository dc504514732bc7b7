"""Show a notebook's tables and figures, and write them to files when `rrap reproduce` is running."""

from __future__ import annotations

import base64
import io
import json
import os
import re
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from rrap_lab.show.rendering import Formats, as_html, caption_html, frame_csv, frame_html, frame_text, latex

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


OUTPUT_VARIABLE = "RRAP_PUBLISH_DIR"
PLOTLY = "application/vnd.plotly.v1+json"
PLOTLY_CONFIG = {"responsive": True, "displaylogo": False}
CONTENTS = "contents.jsonl"  # in that folder: a line for each table, figure and sentence, in their order


def _file(kind: str, name: str, suffix: str) -> Path | None:
    if not os.environ.get(OUTPUT_VARIABLE):
        return None
    folder = Path(os.environ[OUTPUT_VARIABLE], kind)
    folder.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"[^\w-]+", "_", name)[:60]  # a name may hold a user's text
    path, copy = folder / f"{stem}{suffix}", 1
    while path.exists():
        copy += 1
        path = folder / f"{stem}_{copy}{suffix}"
    return path


def _add_to_contents(kind: str, name: str, **entry: str | None) -> None:
    if os.environ.get(OUTPUT_VARIABLE):
        with Path(os.environ[OUTPUT_VARIABLE], CONTENTS).open("a", encoding="utf-8") as file:
            print(json.dumps({"kind": kind, "name": name} | entry), file=file)


def say(text: str, name: str | None = None) -> None:
    """Show sentences that were computed from a run.

    Parameters
    ----------
    text : str
        Plain text, with an empty line between paragraphs. If it is empty, nothing is shown.
    name : str, optional
        Under which `rrap reproduce` takes it into the report, such as "study" or "conclusion".

    Examples
    --------
    >>> say(f"Half of ten is {10 // 2}.")
    Half of ten is 5.
    """
    from IPython import get_ipython
    from IPython.display import display

    paragraphs = [paragraph.strip() for paragraph in text.split("\n\n") if paragraph.strip()]
    if not paragraphs:
        return
    plain = "\n\n".join(fill(paragraph, 100, break_on_hyphens=False) for paragraph in paragraphs)
    if get_ipython() is None:
        print(plain)
    else:
        display({"text/html": as_html([*paragraphs]), "text/plain": plain}, raw=True)
    if name:
        _add_to_contents("sentences", name, text="\n\n".join(paragraphs))


def table(frame: pd.DataFrame, name: str, formats: Formats | None = None, caption: str | None = None) -> None:
    """Show every row and column of a table, and its index if that is named.

    Parameters
    ----------
    frame
        The table.
    name
        `rrap reproduce` writes `name`.csv, with all the columns and digits, and `name`.tex, as shown.
    formats
        For a column, ".2f", "{:.2f}" or a function; other floats get six digits. A column mapped to None,
        such as a timing, is not shown.
    caption
        Plain text, shown above it.

    Examples
    --------
    >>> table(results.summary(), "summary", {"gd": ".4f"}, "Means over the runs.")  # doctest: +SKIP
    """
    from IPython.display import display

    html, text = frame_html(frame, formats), frame_text(frame, formats)
    if caption:
        display({"text/html": caption_html(caption) + html, "text/plain": f"{caption}\n{text}"}, raw=True)
    else:
        display({"text/html": html, "text/plain": text}, raw=True)
    if path := _file("tables", name, ".csv"):
        path.write_bytes(frame_csv(frame))
        unnumbered = caption and re.sub(r"^Table \d+[.:] +", "", caption)  # LaTeX gives its own number
        path.with_suffix(".tex").write_text(latex(frame, formats, unnumbered), encoding="utf-8")
        _add_to_contents("tables", path.stem, caption=caption, html=html)


def figure(
    fig: Figure, name: str, caption: str | None = None, alt: str | None = None, live: Any = None
) -> None:
    """Show a figure and close it.

    Parameters
    ----------
    fig
        The Matplotlib figure.
    name
        `rrap reproduce` writes `name`.png and `name`.pdf.
    caption
        Plain text, shown below it.
    alt
        What it shows, for a reader who cannot see it. By default, its caption, or else its titles and axes.
    live
        A Plotly figure of the same, such as `front.explore()`. JupyterLab and the report show it in place
        of `fig`, which remains for GitHub, for print and for a browser without scripts.

    Examples
    --------
    >>> figure(front.plot().figure, "front", "The bridge's front.")  # doctest: +SKIP
    """
    import matplotlib.pyplot as plt
    from IPython.display import display

    picture, alt = io.BytesIO(), alt or caption or _described(fig, name)
    fig.savefig(picture, format="png", dpi="figure", bbox_inches="tight", metadata={"Software": None})
    data = {"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": f"<{name}>"}
    if live is not None:
        data[PLOTLY] = json.loads(live.to_json()) | {"config": PLOTLY_CONFIG}
    display(data, raw=True, metadata={"image/png": {"alt": alt}})
    if caption:
        display({"text/html": caption_html(caption), "text/plain": caption}, raw=True)
    if path := _file("figures", name, ".png"):
        fig.set_layout_engine(None)  # it has been laid out once, which takes longer than to draw it
        frame = fig.get_tightbbox().padded(0.1)
        fig.savefig(path, dpi=200, bbox_inches=frame)
        with plt.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
            fig.savefig(path.with_suffix(".pdf"), bbox_inches=frame, metadata={"CreationDate": None})
        _add_to_contents("figures", path.stem, caption=caption, alt=alt)
    plt.close(fig)


def _described(fig: Figure, name: str) -> str:
    parts = [name.replace("_", " ").capitalize(), fig.get_suptitle()]
    for ax in fig.axes:
        parts += [ax.get_title(), " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))]
    return "; ".join(" ".join(part.split()) for part in dict.fromkeys(parts) if part)
