"""Tells the benchmark formats apart by their content."""

from collections.abc import Callable, Sequence

from vrpfn.io import _cordeau, _golden, _li_lim, _minmax, _or_library, _solomon, _split_delivery, _vrplib
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, is_number

# The formats that are nothing but numbers differ in how many their first line has.
_BY_WIDTH: dict[int, Callable[[Sequence[Line]], Draft]] = {
    1: _golden.parse_numbered,
    2: _split_delivery.parse,
    4: _cordeau.parse,
    6: _golden.parse_plain,
}


def parse(lines: Sequence[Line], source: str, metric: str | None) -> Draft | None:
    """The instance, or `None` if the lines are in no benchmark format."""
    if _vrplib.matches(lines):
        return _vrplib.parse(lines, source, metric)
    if _li_lim.matches(lines):
        return _li_lim.parse(lines, source)
    for layout in (_solomon, _minmax, _or_library):
        if layout.matches(lines):
            return layout.parse(lines)
    if all(is_number(line.words[0]) for line in lines[:2]) and len(lines[0].words) in _BY_WIDTH:
        return _BY_WIDTH[len(lines[0].words)](lines)
    return None
