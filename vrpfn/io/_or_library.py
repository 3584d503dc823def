"""OR-Library's format for the instances of Christofides, Mingozzi and Toth."""

from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._golden import duration_limit, places_without_ids
from vrpfn.io._lines import Line, is_number
from vrpfn.model import VehicleType
from vrpfn.model import _fields as fields


def matches(lines: Sequence[Line]) -> bool:
    """Cordeau's files begin alike, but have no row of three values."""
    rows = [line.words for line in lines[:3]]
    return list(map(len, rows)) == [4, 2, 3] and all(is_number(row[0]) for row in rows)


def parse(lines: Sequence[Line]) -> Draft:
    with lines[0].located():
        stated, capacity, duration, service = lines[0].numbers("customers", "capacity", "duration", "service time")
        size = fields.whole(stated, "customers")
        limits.check_customers(size)
        kind = VehicleType("vehicle", capacity=capacity, max_duration=duration_limit(duration, "duration"))
        service = fields.amount(service, "service time")
    return Draft(*places_without_ids(lines, 1, size, service), [kind])
