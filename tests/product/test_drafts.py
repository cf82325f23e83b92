"""Exports and reports replace what was there with all of the new, whatever stops them."""

import errno
import os
import shutil

import pytest

from tailhouse.ingest.errors import InputError
from tailhouse.store.drafts import drafting

NAMES = ("a.csv", "b.csv")


def write(folder, text, names=NAMES):
    with drafting([folder / name for name in names]) as drafts:
        for draft in drafts:
            draft.write_text(text)


def texts(folder):
    return "".join(path.read_text() for path in sorted(folder.glob("*.csv")))


@pytest.mark.parametrize(
    ("before", "names", "outcomes"),
    [("", NAMES, {"", "NN"}), ("o", NAMES[:1], {"o", "N"}), ("o", NAMES, {"oo", "o", "", "N", "NN"})],
)
def test_a_kill_never_mixes_old_and_new_and_the_next_write_clears_up(tmp_path, monkeypatch, before, names, outcomes):
    """The folder is copied before each call that changes it, which is what a kill at that moment would leave."""
    (home := tmp_path / "home").mkdir()
    left = []
    if before:
        write(home / "out", before, names)

    def watched(call):
        def copy_first(*arguments, **options):
            left.append(shutil.copytree(home, tmp_path / str(len(left))))
            return call(*arguments, **options)

        return copy_first

    with monkeypatch.context() as patch:
        for name in ("fsync", "rename", "replace", "rmdir"):
            patch.setattr(os, name, watched(getattr(os, name)))
        write(home / "out", "N", names)
    assert {texts(place / "out") for place in left} == outcomes
    for place in left:
        write(place / "out", "x", names)
        assert sorted(path.name for path in place.rglob("*")) == [*names, "out"]


@pytest.mark.parametrize("failing", range(4))
def test_a_file_that_cannot_be_replaced_brings_all_the_old_ones_back(tmp_path, monkeypatch, failing):
    write(tmp_path, "o")
    replace, calls = os.replace, iter(range(9))

    def in_use(*paths):
        if next(calls) == failing:
            raise OSError(errno.EACCES, "It is open in Excel")
        replace(*paths)

    monkeypatch.setattr(os, "replace", in_use)
    with pytest.raises(InputError, match=r"It is open in Excel\. Give another --out"):
        write(tmp_path, "N")
    assert (texts(tmp_path), sorted(path.name for path in tmp_path.iterdir())) == ("oo", list(NAMES))


def test_of_two_writes_at_once_the_last_to_finish_stands_whole(tmp_path):
    with drafting([tmp_path / "out" / name for name in NAMES]) as drafts:
        drafts[0].write_text("1")
        write(tmp_path / "out", "2")
        assert texts(tmp_path / "out") == "22"
        drafts[1].write_text("1")
    assert (texts(tmp_path / "out"), list(tmp_path.rglob(".*"))) == ("11", [])
