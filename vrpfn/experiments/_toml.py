"""An experiment from a TOML file."""

import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs
from toolz import valmap

from vrpfn.experiments._experiment import Experiment, check_fields
from vrpfn.experiments._scripts import Scripts
from vrpfn.io._messages import located
from vrpfn.io._source import decode, load
from vrpfn.model import InputError
from vrpfn.model import _fields as fields

Find = Callable[[str], Any]


def read_experiment(path: Path, scripts: Scripts) -> Experiment:
    try:
        table = tomllib.loads(decode(load(path), path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    check_fields(table, (name for name in attrs.fields_dict(Experiment) if name != "base"))
    if "instances" not in table:
        raise InputError("the field 'instances' is missing")
    find = partial(scripts.find, base=path.parent)
    sources, ruled = table["instances"], partial(_with_rules, find)
    if isinstance(sources, list | dict):
        table["instances"] = valmap(ruled, sources) if isinstance(sources, dict) else list(map(ruled, sources))
    if "methods" in table:
        table["methods"] = _methods(table["methods"], find)
    return Experiment(**table, base=path.parent)


def _methods(value: Any, find: Find) -> list[tuple[str, Any]]:
    """A built-in method's name stays as it is."""
    entries = value.items() if isinstance(value, Mapping) else [(None, item) for item in fields.items(value, "methods")]
    texts = [(label, fields.text(entry, "each of methods")) for label, entry in entries]
    with located("methods"):
        return [(label or text.rpartition(":")[2], find(text) if ":" in text else text) for label, text in texts]


def _with_rules(find: Find, source: Any) -> Any:
    if not isinstance(source, dict) or "own_rules" not in source:
        return source
    texts = [fields.text(text, "each of own_rules") for text in fields.items(source["own_rules"], "own_rules")]
    with located("own_rules"):
        return source | {"own_rules": list(map(find, texts))}
