"""The Python files that a spec names, and the modules beside them."""

import importlib
import runpy
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import cloudpickle

from vrpfn.model import InputError


class Scripts(ExitStack):
    """While this is open, a file's siblings can be imported, travel to workers as code, and count in fingerprints.

    Afterwards they are forgotten, as another spec's may have the same names.
    """

    def __init__(self) -> None:
        super().__init__()
        self._names: dict[Path | str, Mapping[str, Any]] = {}

    def find(self, text: str, base: Path) -> Any:
        """The object that "file.py:name" or "module:name" points to."""
        source, _, name = text.rpartition(":")
        if not source:
            raise InputError(f"expected file.py:name or module:name, not {text!r:.60}")
        place = base / source if source.endswith(".py") else source
        if place not in self._names:
            try:
                self._names[place] = (
                    self._run(place) if isinstance(place, Path) else vars(importlib.import_module(place))
                )
            except Exception as error:
                raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from error
        if name not in self._names[place]:
            raise InputError(f"{source} does not define {name!r}")
        return self._names[place][name]

    def _run(self, path: Path) -> Mapping[str, Any]:
        """Functions from a file that is run, not imported, travel as code, so workers need no copy of it."""
        folder = path.resolve().parent
        sys.path.insert(0, str(folder))
        self.callback(sys.path.remove, str(folder))
        self.callback(_forget, folder, set(sys.modules))
        # Cached bytecode would hide an edit that is made within a second of the last.
        self.callback(setattr, sys, "dont_write_bytecode", sys.dont_write_bytecode)
        sys.dont_write_bytecode = True
        importlib.invalidate_caches()
        names = runpy.run_path(str(path))
        sys.path.append(sys.path.pop(sys.path.index(str(folder))))  # from now on, no sibling hides a library
        for name in _siblings(folder) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            self.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        return names


def is_sibling(module: Any) -> bool:
    """Whether the module of this name lies beside a file of the spec that is being run."""
    return module in cloudpickle.list_registry_pickle_by_value()


def _siblings(folder: Path) -> set[str]:
    """The imported modules that were found in this folder, but not in an environment that lies inside it."""
    found = set()
    for name, module in list(sys.modules.items()):
        top, file = name.partition(".")[0], getattr(module, "__dict__", {}).get("__file__")
        if top not in ("vrpfn", "__main__") and isinstance(file, str) and file.startswith(str(folder)):
            found |= {name} if Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top) else set()
    return found


def _forget(folder: Path, known: set[str]) -> None:
    for name in _siblings(folder) - known:
        del sys.modules[name]
