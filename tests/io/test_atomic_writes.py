import errno
import os

import pytest

from vrpfn import InputError
from vrpfn.io._atomic import check_writable, write_bytes

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(save, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    path = save("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_bytes(path, b"new")
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_an_unwritable_path_is_found_without_touching_anything(tmp_path):
    check_writable(tmp_path / "plan.json", inputs=[None, tmp_path / "absent"])
    for path, message in ((tmp_path, "it is a folder"), (tmp_path / "no" / "plan.json", "there is no folder")):
        with pytest.raises(InputError, match=f"cannot write .*{message}"):
            check_writable(path)
    assert not list(tmp_path.iterdir())


@posix
def test_an_input_is_protected_under_any_name(save, tmp_path):
    source = save("input")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in (source.name, "soft", "hard"):
        with pytest.raises(InputError, match="would replace the input"):
            check_writable(tmp_path / name, inputs=[source])


@posix
def test_a_link_is_followed_and_permissions_are_kept(save, tmp_path):
    target = save("old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    write_bytes(tmp_path / "link", b"new")
    assert (target.read_text(), target.stat().st_mode & 0o777, (tmp_path / "link").is_symlink()) == ("new", 0o640, True)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        write_bytes(tmp_path / "pipe", b"plan")
        assert pipe.read() == b"plan"
