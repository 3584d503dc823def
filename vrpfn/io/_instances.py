"""Reading and writing instances."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from vrpfn.io import _cordeau, _golden, _json, _json_text, _minmax, _solomon, _split_delivery, _vrplib
from vrpfn.io._atomic import PathLike, write_bytes
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, lines_of
from vrpfn.io._messages import located
from vrpfn.io._source import decode, load
from vrpfn.model import Instance

_CASES = Path(__file__).parent.parent / "cases"
# The formats that are nothing but numbers differ in how many their first line has.
_BY_WIDTH: dict[int, Callable[[Sequence[Line]], Draft]] = {
    1: _golden.parse_numbered,
    2: _split_delivery.parse,
    4: _cordeau.parse,
    6: _golden.parse_plain,
}


def read(path, *, fleet=None, metric=None, objective=None, split_service=None, distances=None, durations=None):
    with located(os.fspath(path)):
        text = decode(load(path), path)
        if _json_text.matches(text):
            draft = _json.parse_instance(_json_text.loads(text))
        else:
            lines = lines_of(text)
            if _vrplib.matches(lines):
                draft = _vrplib.parse(lines, os.fspath(path), metric)
            elif _solomon.matches(lines):
                draft = _solomon.parse(lines)
            elif _minmax.matches(lines):
                draft = _minmax.parse(lines)
            else:
                draft = _BY_WIDTH[len(lines[0].words)](lines)
            draft = draft.having(name=draft.options.get("name", Path(path).stem))
        return draft.having(metric=metric, objective=objective, split_service=split_service).finish()


def write(instance: Instance, path: PathLike) -> None:
    write_bytes(path, _json.render_instance(instance))


def case(name: str) -> Instance:
    return read(_CASES / f"{name}.json")
