from rrap_core._plumbing.shipped import DATA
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
