"""Where compiled kernels are kept between runs.

Numba's own cache misses an edit to a callee in another file, and fails on a read-only install. This one lives in the
user's cache folder, under a hash of every kernel source that a function can reach.
"""

import contextlib
import hashlib
import os
import re
import sys
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_HERE = Path(__file__).parent.parent


def _root() -> Path:
    if chosen := os.environ.get("VRPFN_CACHE"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen) / "vrpfn"
    return Path(os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")) / "vrpfn"


def _fingerprint(source: Path) -> str:
    texts, waiting = {}, [source]
    while waiting:
        path = waiting.pop()
        if path not in texts:
            texts[path] = path.read_text(encoding="utf-8")
            modules = re.findall(r"^from vrpfn\.(_kernels\.\w+\.\w+|[\w.]*\._\w+) import", texts[path], re.MULTILINE)
            waiting += [_HERE.parent / f"{module.replace('.', '/')}.py" for module in modules]
    setting = numba.__version__, sys.version, numba.config.BOUNDSCHECK
    return hashlib.sha256(repr((setting, sorted(texts.values()))).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, source: str) -> None:
        self._py_file, self._stamp = source, _fingerprint(Path(source))

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_file)

    def get_cache_path(self) -> str:
        return str(_root() / self._stamp)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return "0"


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class Cache(caching.FunctionCache):
    """A cache that never fails: what cannot be read is compiled again, and what cannot be written is not kept."""

    _impl_class = _Storage

    def __init__(self, function: Any, on_miss: Any, allocates: bool) -> None:
        super().__init__(function)
        self._on_miss, self._allocates = on_miss, allocates

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Readying Numba's own library takes 0.4 s, and code that allocates nothing does not need it.
            load = super().load_overload if self._allocates else self._load_overload
            found = load(sig, target_context)
        except Exception:  # a damaged file can fail in any way
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            self._on_miss()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
