import shutil
import subprocess

import pandas as pd
import pytest

from rrap_lab.show.rendering import csv_bytes, frame_html, latex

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
