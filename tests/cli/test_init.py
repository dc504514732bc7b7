import shutil
import sys

import nbformat

from rrap_core._plumbing.shipped import DATA, NOTEBOOKS
from rrap_lab.cli import init, main


def test_it_copies_and_never_overwrites(write_notebook, tmp_path, monkeypatch, capsys):
    first, second = write_notebook("01_first"), write_notebook("02_second")
    monkeypatch.setattr(init, "NOTEBOOKS", first.parent)
    folder = tmp_path / "my class"
    folder.mkdir()
    (folder / first.name).write_bytes(b"my answers")
    assert main(["init", str(folder)]) == 0
    assert (folder / first.name).read_bytes() == b"my answers"
    assert (folder / second.name).read_bytes() == second.read_bytes()
    for example in (DATA / "examples").iterdir():
        assert (folder / "examples" / example.name).read_bytes() == example.read_bytes()
    said = capsys.readouterr().out
    assert f"Kept {folder / first.name}" in said and "-m jupyterlab" in said


def test_a_file_in_the_way_is_a_users_mistake(tmp_path, capsys):
    (tmp_path / "examples").touch()
    assert main(["init", str(tmp_path)]) == 2
    assert "examples" in capsys.readouterr().err


def test_a_students_copy_has_no_outputs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nbgrader", None)  # as if it were not installed
    assert main(["init", str(tmp_path), "--student"]) == 0
    sources = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("homework/*/*.ipynb")]
    assert len(list(tmp_path.rglob("*.ipynb"))) == len(sources)
    for source in sources:
        copy = nbformat.read(tmp_path / source.relative_to(NOTEBOOKS), 4)
        for cell, original in zip(copy.cells, nbformat.read(source, 4).cells, strict=True):
            assert not cell.get("outputs") and not cell.get("execution_count")
            assert cell.source == original.source


def test_a_teachers_folder_is_not_passed_off_as_a_students(tmp_path, capsys):
    shutil.copytree(NOTEBOOKS.parent / "teaching" / "source", tmp_path / "source")
    assert main(["init", str(tmp_path), "--student"]) == 2
    assert "model_a_system.ipynb holds solutions" in capsys.readouterr().err
