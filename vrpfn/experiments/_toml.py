"""An experiment from a TOML file."""

import importlib
import runpy
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from vrpfn.experiments._experiment import Experiment, check_fields
from vrpfn.io._source import decode, load
from vrpfn.model import InputError
from vrpfn.model import _fields as fields


def read_experiment(path: Path) -> Experiment:
    try:
        table = tomllib.loads(decode(load(path), path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    check_fields(table, (name for name in attrs.fields_dict(Experiment) if name != "base"))
    if "instances" not in table:
        raise InputError("the field 'instances' is missing")
    if "methods" in table:
        table["methods"] = _methods(table["methods"], path.parent)
    return Experiment(**table, base=path.parent)


def _methods(value: Any, base: Path) -> list[tuple[str, Any]]:
    # Functions from a file that is run, not imported, travel to workers as code, so workers need no copy of it.
    @cache
    def names_in(source: str) -> Mapping[str, Any]:
        return runpy.run_path(str(base / source)) if source.endswith(".py") else vars(importlib.import_module(source))

    entries = value.items() if isinstance(value, Mapping) else [(None, item) for item in fields.items(value, "methods")]
    texts = [(label, fields.text(entry, "each of methods")) for label, entry in entries]
    return [(label or text.rpartition(":")[2], _method(text, names_in)) for label, text in texts]


def _method(text: str, names_in: Callable[[str], Mapping[str, Any]]) -> Any:
    """A built-in method's name as it is, or the object that "file.py:name" or "module:name" points to."""
    source, _, name = text.rpartition(":")
    if not source:
        return text
    try:
        names = names_in(source)
    except Exception as error:
        raise InputError(f"methods: cannot load {source}: {type(error).__name__}: {error}") from error
    if name not in names:
        raise InputError(f"methods: {source} does not define {name!r}")
    return names[name]
