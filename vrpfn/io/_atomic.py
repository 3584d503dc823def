"""Writing that leaves either the old file or the whole new one."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vrpfn.model import InputError

PathLike = str | os.PathLike[str]


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replace the file in one step. A link is followed, and an old file's permissions are kept."""
    with _explained(path):
        if _is_stream(path):
            Path(path).write_bytes(data)
            return
        target = _target(path)
        with _scratch_beside(target) as scratch:
            with scratch.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there may be no old file, or no permissions on this file system
                shutil.copymode(target, scratch)
            os.replace(scratch, target)


def check_writable(path: PathLike, *, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse now a path that could not be written later, or that is one of the inputs."""
    with _explained(path):
        if _is_stream(path):
            return
        target = _target(path)
        for source in inputs:
            if source is not None and target.exists() and os.path.exists(source) and target.samefile(source):
                raise InputError(f"it would replace the input {os.fspath(source)}")
        with _scratch_beside(target):
            pass


def _is_stream(path: PathLike) -> bool:
    return Path(path).is_char_device() or Path(path).is_fifo()


def _target(path: PathLike) -> Path:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError("it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("it is read-only")
    return target


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    scratch = target.with_name(f".vrpfn-{secrets.token_hex(8)}.tmp")
    scratch.touch(exist_ok=False)
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {os.fspath(path)}: {getattr(error, 'strerror', None) or error}") from None
