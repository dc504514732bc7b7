import shutil
import subprocess
import textwrap

import pandas as pd
import pytest

from rrap_core import InputError
from rrap_lab.show.rendering import csv_bytes, frame_html, latex
from rrap_lab.show.table import as_table

EVERY_LETTER = "".join(map(chr, [*range(0x400), *range(0x2000, 0x2300), 0x2713]))
ODD = ["[1] 50% & $5 #_{}~^\\input", "*α × β ≥ 2", "Kühler Насос 泵 \x01\n\nend"]


def test_latex_has_the_formats_and_escapes_text():
    frame = pd.DataFrame({"gap_1": [-0.123], "hidden": 7}, pd.Index(["R&D"], name="team"))
    text = latex(frame, {"gap_1": ".2f", "hidden": None}, "5% off")
    assert r"team & gap\_1 \\" in text and r"R\&D & \ensuremath{-}0.12 \\" in text
    assert r"\caption{5\% off}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("preamble", ["", r"\usepackage{graphicx}"])
def test_any_table_compiles(preamble, tmp_path):
    columns = pd.MultiIndex.from_product([ODD, ["ours", "paper"]])
    long = pd.DataFrame(1e-5, pd.Index(ODD * 40, name=ODD[0]), columns)
    tables = "".join(latex(frame, caption=ODD[2]) for frame in (long, long[:0], pd.DataFrame()))
    tables += latex(pd.DataFrame({"letters": textwrap.wrap(EVERY_LETTER, 60)}))
    source = rf"\documentclass{{article}}{preamble}\begin{{document}}{tables}\end{{document}}"
    (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0 and b"Float too large" not in done.stdout, done.stdout


def test_a_byte_order_mark_only_beyond_ascii():
    assert csv_bytes([["=a", -1.5, None, float("nan")]]) == b"'=a,-1.5,,\r\n"
    assert csv_bytes([["ü"]]) == "\ufeffü\r\n".encode()


def test_html_keeps_a_number_on_one_line_and_labels_as_text():
    html = frame_html(pd.DataFrame({"<a>": [2.33e-5]}, pd.Index(["<b>"], name="<i>")))
    assert '<span style="white-space:nowrap">2.33e-05</span>' in html
    assert all(f"&lt;{tag}&gt;" in html for tag in "abi")


@pytest.fixture
def best():
    return as_table(
        pd.DataFrame({"algorithm": ["=SUM(A1)", "a_1 & 5%"], "mpi": [0.5, -0.25]}), {"mpi": ".0%"}
    )


def test_pandas_options_leave_nothing_unescaped(best):
    text = best.to_latex(index=False, caption="50% of runs")
    assert r"\caption{50\% of runs}" in text and r"=SUM(A1) & 50\% \\" in text and r"a\_1 \& 5\% &" in text
    assert r"\caption{$x$}" in best.to_latex(escape=False, caption="$x$")


@pytest.mark.parametrize("options", [{}, {"index": False}])
def test_a_full_disk_leaves_the_old_latex_file(best, options, tmp_path):
    resource = pytest.importorskip("resource")
    path = tmp_path / "best.tex"
    best.to_latex(path, **options)
    before = path.read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        with pytest.raises(InputError, match="best.tex"):
            best.to_latex(path, caption="New", **options)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_tables_csv_holds_no_formula(best):
    assert best.to_csv(index=False).splitlines()[1:] == ["'=SUM(A1),0.5", "a_1 & 5%,-0.25"]
    by_name = best.set_index("algorithm")
    assert "\n'=SUM" in by_name.to_csv() and ",'=SUM" in by_name.T.to_csv()
    assert best["algorithm"][0] == "=SUM(A1)"
