import os

import pytest

from astroorient import InputError
from astroorient.base.files import write_atomically


def test_an_input_is_not_overwritten_under_another_name(write, tmp_path):
    original = write("readings")
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="never overwritten"):
        write_atomically(tmp_path / "folder" / ".." / original.name, b"x", [original])
    assert original.read_bytes() == b"readings"


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / "taken", b"x")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_file_that_is_written_again_keeps_its_permissions(write):
    path = write("readings")
    path.chmod(0o600)
    write_atomically(path, b"more readings")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"more readings", 0o600)
