"""The LaTeX of `rendering.latex`: text and tables that pdflatex sets with no package."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from itertools import compress

import numpy as np
import pandas as pd
from pylatexenc.latexencode import unicode_to_latex

ROWS_A_PAGE = 52
ROWS_IN_LARGER_TYPE = 40  # a longer table is set smaller
LONGEST_UNWRAPPED = 40  # letters in a cell

# What pylatexenc writes for other letters needs a package.
_NEEDS_NONE = re.compile("(?![«»¸ÐÞðþĄąĐđĘęĮįŉŊŋŲų])[ -~¡-žΑ-ΡΣ-ω–—‘’“”•…‰€™←→↔−∞≈≠≤≥]")
_OURS = {letter: f"{{{letter}}}" for letter in "[]*`"}  # these would join what stands before them
_OURS.update({"|": r"{\textbar}", "✓": r"\ensuremath{\surd}"})
_NUMBER = re.compile(r"[-+−<>≥≤ ]*\.?\d[\d.,e%×± +-]*|-?inf|")


def _letter(letter: str) -> str:
    if letter in _OURS:
        return _OURS[letter]
    if _NEEDS_NONE.match(letter):
        return unicode_to_latex(letter)
    code = f"{{[U+{ord(letter):04X}]}}"
    # XeLaTeX and LuaLaTeX, which define \Umathchar, get the letter itself.
    return f"\\ifdefined\\Umathchar{{}}{letter}\\else{code}\\fi{{}}" if letter.isprintable() else code


def tex_text(text: str) -> str:
    """Text that is set as it was typed."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = re.sub(r"(?<![\w-])-(?=\.?\d)", "−", text)
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, text)))


def _alignment(cells: pd.Series) -> str:
    if all(map(_NUMBER.fullmatch, cells)):
        return "r"
    return r"p{0.4\linewidth}" if max(map(len, cells)) > LONGEST_UNWRAPPED else "l"


def best_rows(frame: pd.DataFrame, name: Hashable, texts: Iterable[str]) -> np.ndarray:
    """Where a column, shown as `texts`, has its problem's best value: `attrs["bold"]` says "max" or "min"."""
    values = frame[name].astype(float).reset_index(drop=True)
    if "problem" in frame.index.names:
        problems = frame.index.get_level_values("problem").to_numpy()
    else:
        problems = frame["problem"].to_numpy() if "problem" in frame else np.zeros(len(frame))
    is_best = values == values.groupby(problems).transform(frame.attrs["bold"][name])
    shown = list(zip(problems, texts, strict=True))
    best = set(compress(shown, is_best))
    return np.array([cell in best for cell in shown], bool)


def bold_text(text: str) -> str:
    return rf"\textbf{{{tex_text(text)}}}"


def tex_table(texts: pd.DataFrame, caption: str | None, bold: Mapping[Hashable, np.ndarray]) -> str:
    """The columns of a frame of text as a float, or as one for each page. `bold` marks a column's rows."""
    texts = texts.reset_index(drop=True)
    columns = "".join(_alignment(cells) for _, cells in texts.items()) or "l"
    rules = [{"selector": rule, "props": ":hline;"} for rule in ("toprule", "midrule", "bottomrule")]
    size = r"\scriptsize" if len(texts) > ROWS_IN_LARGER_TYPE else r"\footnotesize"
    floats = []
    for first in range(0, max(len(texts), 1), ROWS_A_PAGE):
        page = texts.iloc[first : first + ROWS_A_PAGE].style
        page.hide(axis="index").hide(axis="columns", names=True)
        page.format(tex_text).format_index(lambda label: tex_text(str(label)), axis="columns")
        for name, rows in bold.items():
            page.format(bold_text, subset=(page.index.intersection(np.flatnonzero(rows).tolist()), [name]))
        tabular = page.set_table_styles(rules).to_latex(column_format=columns, multicol_align="c")
        lines = [r"\begin{table}[htbp]\centering" + size]
        if caption:
            heading = f"{caption} (continued)" if first else caption
            lines.append(rf"\caption{{{tex_text(heading)}}}\smallskip")
        lines += [
            rf"\sbox0{{{tabular.strip()}}}",
            r"\providecommand{\resizebox}[3]{#3}% with graphicx, a wide table shrinks to fit",
            r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
            r"\end{table}",
        ]
        floats.append("\n".join(lines) + "\n")
    return "\\clearpage\n".join(floats)
