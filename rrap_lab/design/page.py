"""An answer as one page, to read on a screen or to print and sign."""

import base64
import html
import io

from matplotlib import rc_context
from matplotlib.figure import Figure

from rrap_core import __version__
from rrap_lab.design import sections, summaries
from rrap_lab.design.answer import Answer
from rrap_lab.show.blocks import Blocks, part_lines
from rrap_lab.show.fronts import front_figure
from rrap_lab.show.rendering import Report, as_html, html_page

_STYLE = """
h1 { margin-bottom: 0.2em }
h2 { font-size: 1.15em; margin: 1.5em 0 0.3em }
p { margin: 0.4em 0 }
ul { margin: 0.4em 0; padding-left: 1.3em }
th:first-child, td:first-child { text-align: left }
th { vertical-align: bottom }
figure { margin: 0.6em 0 }
footer { margin-top: 2em; font-size: 0.8em; color: #555 }
.verdict { border-left: 4px solid #0072B2; padding: 0.1em 0.8em; margin: 0.8em 0; font-size: 1.1em }
.verdict p:last-child, .bill tbody tr:last-child { font-weight: bold }
.bill tbody tr:last-child { border-top: 2px solid #222 }
@media print { table { font-size: 8pt } th, td { padding: 0.1em 0.55em }
  section:not(.long) { break-inside: avoid } }
"""
# So that a long name or part number cannot push the bill's last columns off the paper.
_WRAPPING = """
@media print { .bill td:nth-child(-n+%d) { overflow-wrap: anywhere; min-width: 5.5em }
  .bill td:nth-child(-n+%d) span { white-space: normal !important } }
"""


def _picture(figure: Figure, caption: str) -> str:
    """Letters are drawn as shapes, so the reader needs none of our fonts."""
    file = io.BytesIO()
    with rc_context({"svg.fonttype": "path", "svg.hashsalt": "rrap"}):
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    source, text = base64.b64encode(file.getvalue()).decode(), html.escape(caption)
    picture = f'<img src="data:image/svg+xml;base64,{source}" alt="{text}">'
    return f"<figure>{picture}<figcaption>{text}</figcaption></figure>"


def _diagram(answer: Answer) -> str:
    designs = [answer.design] if answer.has_question else []
    blocks = Blocks(answer.problem, answer.has_question, part_lines=part_lines(designs))
    for design in designs:
        blocks.show(design)
    return _picture(blocks.figure, "The system works while a route of working blocks joins the two ends.")


def _trade_off(answer: Answer) -> str:
    front = answer.front
    figure = front_figure(front, answer.design if answer.has_question else None, (6.4, 3.0))
    ax = figure.axes[0]
    ax.set_title("")
    if answer.has_question and len(front.minimise) == 1:
        ax.legend(ax.lines[-1:], ["this design"], frameon=False)
        far = front.unreliability < 1e-4 * answer.design.unreliability
        if far.any() and ax.get_yscale() == "log":  # or nines that nobody asked for squeeze it into a corner
            spent_there = front.use[front.minimise[0]][far.argmax()]
            ax.set_ylim(front.unreliability[far.argmax()] / 3 or None, min(1.0, 3 * front.unreliability[0]))
            ax.set_xlim(right=1.05 * spent_there or None)
    spent = " and ".join(front.minimise)
    caption = f"Each dot is the best design found for its {spent}. "
    if ax.get_yscale() == "log":
        caption += "Lower is better, and each factor of ten is one more nine."
    return _picture(figure, caption.strip())


def _list(lines: Report) -> str:
    return f"<ul>{''.join(f'<li>{html.escape(str(line))}</li>' for line in lines)}</ul>"


def _section(title: str, body: str, kind: str = "") -> str:
    return f'<section class="{kind}"><h2>{title}</h2>\n{body}\n</section>'


def answer_page(answer: Answer) -> str:
    """The page, which needs no other file and holds no code."""
    problem, asked = answer.problem, sections.question(answer)
    summary = summaries.problem_summary(problem).removeprefix(f"{problem.name}: ")
    body = [f"<h1>{html.escape(problem.name)}</h1>", as_html([f"{summary}."])]
    if answer.has_question:
        body += [
            f'<div class="verdict">{as_html([*asked, *sections.result(answer)])}</div>',
            _section("Bill of materials", as_html(sections.bill(answer)), "bill long"),
        ]
    else:
        body.append(f'<div class="verdict">{as_html(asked)}</div>{as_html(sections.result(answer))}')
    body += [_section("Block diagram", _diagram(answer)), _section("The trade-off", _trade_off(answer))]
    if answer.has_question:
        question, *rest = sections.doubled_rates(answer)
        body += [_section(str(question), as_html(rest)), _section("Limits", as_html(sections.limits(answer)))]
    caveat = "A proof is about the model. It covers neither the assumptions nor the quoted figures."
    body += [
        _section("What was assumed", _list(sections.assumptions(answer)), "long"),
        _section("What is proved", as_html([*sections.proof(answer), caveat])),
        f"<footer>Made with rrap {__version__}.</footer>",
    ]
    names = 1 + sum(key in answer.bill for key in ("part", "part_number")) if answer.has_question else 1
    return html_page(problem.name, "\n".join(body), _STYLE + _WRAPPING % (names, names))
