"""Where compiled kernels are kept between runs.

Numba's own cache misses an edit to a callee in another file, fails on a read-only install, trusts a damaged file, and
can hand one processor the code of another. Here a function has one file, named by a hash of all that its code depends
on, written at once and led by its checksum.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

_PACKAGE = Path(__file__).parents[2]
_KEPT_DAYS = 30  # since a file was last used
_OURS = "*.kernel", "*.kernel-part", "[0-9a-f]" * 16 + "/*.nb[ci]"  # the last is the layout of version 0.1


def _root() -> Path:
    if chosen := os.environ.get("VRPFN_CACHE"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen) / "vrpfn"
    return Path(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")) / "vrpfn"


@functools.cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A source's hash, and the modules of ours that it imports, if it is a kernel's."""
    text, imported = path.read_text(encoding="utf-8"), []
    if _PACKAGE not in path.parents or "_kernels" in path.parts:
        for module, names in re.findall(r"^from vrpfn\.([\w.]+) import (\([^)]*|.*)", text, re.MULTILINE):
            home = _PACKAGE.joinpath(*module.split("."))
            imported += [home.with_suffix(".py"), *(home / f"{name}.py" for name in re.findall(r"\w+", names))]
    return hashlib.sha256(text.encode()).digest(), [module for module in imported if module.is_file()]


def _sources(source: Path) -> list[bytes]:
    hashes, waiting = {}, [source]
    while waiting:
        if (path := waiting.pop()) not in hashes:
            hashes[path], imported = _read(path)
            waiting += imported
    return sorted(hashes.values())


def _prune(root: Path) -> None:
    for path in (path for pattern in _OURS for path in root.glob(pattern)):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_DAYS * 86400:
                path.unlink()
                if path.parent != root:
                    path.parent.rmdir()


class Cache(caching.NullCache):
    """A cache that never fails: what cannot be read is compiled again, and what cannot be written is not kept."""

    def __init__(self, function: Any, on_miss: Callable[[], None], allocates: bool) -> None:
        self._function, self._on_miss, self._allocates = function, on_miss, allocates

    def _path(self, signature: Any, codegen: Any) -> Path:
        name, processor = self._function.__qualname__, codegen.magic_tuple()
        setting = numba.__version__, sys.version, numba.config.BOUNDSCHECK, processor, name, str(signature)
        key = hashlib.sha256(repr((setting, _sources(Path(self._function.__code__.co_filename)))).encode())
        return _root() / f"{self._function.__name__}-{key.hexdigest()[:24]}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self._allocates:  # readying Numba's own library takes 0.4 s, and other code does not need it
            target_context.refresh()
        with contextlib.suppress(OSError):
            path = self._path(sig, target_context.codegen())
            content = path.read_bytes()
            if hashlib.sha256(path.name.encode() + content[32:]).digest() == content[:32]:
                with contextlib.suppress(OSError):
                    os.utime(path)
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(content[32:]))
        self._on_miss()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with contextlib.suppress(OSError):
            path, content = self._path(sig, cres.codegen), serialize.dumps(cres._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".kernel-part", delete=False) as part:
                part.write(hashlib.sha256(path.name.encode() + content).digest() + content)
            os.chmod(part.name, 0o644)
            os.replace(part.name, path)
            _prune(path.parent)
