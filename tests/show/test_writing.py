import errno
import os
from pathlib import Path

import pytest

from rrap_core.errors import InputError
from rrap_lab.show.writing import replace_files, write_files, write_folder


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_other_content_is_kept_under_the_first_free_number():
    page = Path("design.html")
    Path("design.2.html").write_bytes(b"mine")
    assert str(write_files({page: b"a"})) == "Wrote design.html."
    message = str(write_files({page: b"b"}))
    assert message == "Wrote design.html. The earlier design.html is kept as design.1.html."
    write_files({page: b"c"})
    assert files() == {
        "design.html": b"c",
        "design.1.html": b"a",
        "design.2.html": b"mine",
        "design.3.html": b"b",
    }


def test_the_same_content_makes_no_copy():
    write_files({Path("a.csv"): b"a"})
    assert not write_files({Path("a.csv"): b"a"}).kept
    assert files() == {"a.csv": b"a"}


def test_a_private_file_and_its_copy_stay_private():
    path = Path("a.csv")
    path.touch(0o600)
    write_files({path: b"a"})
    assert {file.stat().st_mode & 0o777 for file in Path().iterdir()} == {0o600}


def test_a_link_stays_a_link():
    Path("real.csv").write_bytes(b"old")
    Path("link.csv").symlink_to("real.csv")
    write_files({Path("link.csv"): b"new"})
    assert files() == {"link.csv": b"new", "real.csv": b"new", "real.1.csv": b"old"}


@pytest.mark.parametrize("name", ["parts.csv", "folder/../parts.csv", "link.csv"])
def test_an_input_is_never_an_output(name):
    Path("folder").mkdir()
    Path("parts.csv").write_bytes(b"parts")
    Path("link.csv").symlink_to("parts.csv")
    with pytest.raises(InputError, match="one of the inputs"):
        write_files({Path("first.html"): b"a", Path(name): b"b"}, [Path("gone.csv"), Path("parts.csv")])
    assert files() == {"parts.csv": b"parts", "link.csv": b"parts"}


def test_our_own_files_are_simply_replaced():
    replace_files({Path("index.html"): b"a"})
    replace_files({Path("index.html"): b"b"})
    assert files() == {"index.html": b"b"}


def test_a_set_of_files_is_kept_whole_unless_it_is_equal():
    first = {"shared": b"s", "one": b"1", "list": b"shared one"}
    write_folder(Path("saved"), first, [])
    Path("saved/notes").write_bytes(b"mine")
    assert not write_folder(Path("saved"), first, first).kept
    written = write_folder(Path("saved"), {"shared": b"s", "two": b"2", "list": b"shared two"}, first)
    assert str(written) == "Wrote saved. The earlier saved is kept as saved.1."
    assert files() == {f"saved.1/{name}": content for name, content in first.items()} | {
        "saved/shared": b"s",
        "saved/two": b"2",
        "saved/list": b"shared two",
        "saved/notes": b"mine",
    }


def test_a_full_disk_leaves_the_earlier_set_as_it_was(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_folder(Path("saved"), {"list": b"1"}, [])
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_folder(Path("saved"), {"list": b"2"}, ["list"])
    assert files() == {"saved/list": b"1"}
