import pytest

from processing.formats import atomic
from processing.formats.folders import visible_files


def test_a_file_being_written_is_not_seen_and_a_failure_leaves_the_old_one(tmp_path):
    path = tmp_path / "a"
    atomic.write_bytes(path, b"old")

    def fail_half_way():
        with atomic.writing(path) as partial:
            partial.write_bytes(b"ne")
            assert visible_files(tmp_path) == [path]
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        fail_half_way()
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"old")]


def test_what_file_managers_leave_behind_is_not_input(tmp_path):
    for name in "a/b/sweep", ".DS_Store", "a/Thumbs.db", "__MACOSX/sweep", ".git/config":
        atomic.write_bytes(tmp_path / name, b"")
    assert visible_files(tmp_path) == [tmp_path / "a/b/sweep"]
