"""Figures, tables, pages and widgets. They compute no science of their own."""

from rrap_core._plumbing.lazy import lazy_names

__all__ = [
    "answers", "bench_figures", "draw_blocks", "explore", "figure", "latex", "lessons", "overlays",
    "paper_figures", "plot_choice", "say", "score_figures", "sentences", "summaries", "table", "tables",
]  # fmt: skip

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        ".blocks": "draw_blocks",
        ".fronts": "plot_choice",
        ".rendering": "latex",
        ".publish": "figure table",
        ".tables": "say",
    },
)
