"""The LaTeX of `rendering.latex`: text and tables that pdflatex sets with no package."""

import re
import unicodedata
from itertools import groupby

ROWS_A_PAGE = 52
LONG = 40  # letters in a cell, above which its column wraps

_COMMANDS = {
    "\\": "textbackslash", "<": "textless", ">": "textgreater", "|": "textbar", "~": "textasciitilde",
    "^": "textasciicircum", "–": "textendash", "—": "textemdash", "…": "dots", "€": "texteuro", "£": "pounds",
    "ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ı": "i",
}  # fmt: skip
_MATHS = {
    "×": r"\times", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "≈": r"\approx", "±": r"\pm", "−": "-",
    "·": r"\cdot", "→": r"\rightarrow", "←": r"\leftarrow", "↔": r"\leftrightarrow", "∞": r"\infty",
    "°": r"^\circ", "²": "^2", "³": "^3", "µ": r"\mu", "✓": r"\surd", "$": r"\$",
}  # fmt: skip
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi"
)
_GREEK += " chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATHS |= {
    letter: f"\\{name}"
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)
}
_LETTERS = (
    {letter: f"\\{letter}" for letter in "&%#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[]*`"}  # these would join what stands before them
    | {letter: f"\\{name}{{}}" for letter, name in _COMMANDS.items()}
    | {letter: f"\\ensuremath{{{maths}}}" for letter, maths in _MATHS.items()}
    | {"‘": "{`}", "’": "'", "“": "``", "”": "''", '"': "''"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_NUMBER = re.compile(r"[-+−<>≥≤ ]*\.?\d[\d.,e%×± +-]*|-?inf|")


def _letter(letter: str) -> str:
    if letter in _LETTERS or " " <= letter <= "~":
        return _LETTERS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    code = f"{{[U+{ord(letter):04X}]}}"
    # XeLaTeX and LuaLaTeX, which define \Umathchar, get the letter itself.
    return f"\\ifdefined\\Umathchar{{}}{letter}\\else{code}\\fi{{}}" if letter.isprintable() else code


def tex_text(text: str) -> str:
    """Text that is set as it was typed."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = re.sub(r"(?<![\w-])-(?=\.?\d)", "−", text)
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, text)))


def _alignment(cells: list[str]) -> str:
    if all(map(_NUMBER.fullmatch, cells)):
        return "r"
    return r"p{0.4\linewidth}" if max(map(len, cells)) > LONG else "l"


def _spanning(headings: list[str]) -> list[str]:
    """A heading that repeats stands once, over its columns."""
    runs = [(text, len(list(run))) for text, run in groupby(headings)]
    return [f"\\multicolumn{{{count}}}{{c}}{{{tex_text(text)}}}" for text, count in runs]


def tex_table(headings: list[list[str]], body: list[list[str]], caption: str | None) -> str:
    """Rows of headings and rows of cells as a float, or as one for each page."""
    columns = "".join(_alignment([row[k] for row in body]) for k in range(len(headings[-1]))) or "l"
    head = [*map(_spanning, headings[:-1]), list(map(tex_text, headings[-1]))]
    rows = [list(map(tex_text, row)) for row in body]
    floats = []
    for first in range(0, max(len(rows), 1), ROWS_A_PAGE):
        title = caption and tex_text(caption + " (continued)" * bool(first))
        lines = [
            r"\begin{table}[htbp]\centering" + (r"\scriptsize" if len(rows) > 40 else r"\footnotesize"),
            *([f"\\caption{{{title}}}\\smallskip"] if title else []),
            f"\\sbox0{{\\begin{{tabular}}{{{columns}}}",
            r"\hline",
            *(" & ".join(row) + r" \\" for row in head),
            r"\hline",
            *(" & ".join(row) + r" \\" for row in rows[first : first + ROWS_A_PAGE]),
            r"\hline",
            r"\end{tabular}}",
            r"\providecommand{\resizebox}[3]{#3}% with graphicx, a wide table shrinks to fit",
            r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
            r"\end{table}",
        ]
        floats.append("\n".join(lines) + "\n")
    return "\\clearpage\n".join(floats)
