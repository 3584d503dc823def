"""Numbers for single vehicles, which the model counts by type but a `.sol` file tells apart.

A type made from VRPLIB's rows is named after them, as in `v1-6` or `v1+3+7-9`, so the numbers survive any format
that keeps ids. Other fleets are numbered type by type.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from vrpfn.model import Instance


class Block(NamedTuple):
    """Vehicles with consecutive numbers, of one type and at one depot."""

    numbers: range
    vehicle_type: int
    depot: int


def name_of(vehicles: Sequence[int]) -> str:
    """The id of a type whose vehicles have these rising numbers."""
    runs = [[vehicle for _, vehicle in run] for _, run in groupby(enumerate(vehicles), lambda pair: pair[1] - pair[0])]
    return "v" + "+".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def runs_in(name: str) -> list[range]:
    """The numbers in an id that `name_of` made; none for any other id."""
    if not re.fullmatch(r"v\d{1,20}(-\d{1,20})?(\+\d{1,20}(-\d{1,20})?)*", name):
        return []
    ends = [run.split("-") for run in name[1:].split("+")]
    return [range(int(run[0]), int(run[-1]) + 1) for run in ends]


def blocks_of(instance: Instance) -> list[Block]:
    """All vehicles, in order from 1. A type with no count has one for each customer, at each depot that it may use."""
    if named := _named_blocks(instance):
        return named
    blocks, first = [], 1
    for at, kind in enumerate(instance.vehicle_types):
        size = len(instance.customers) if kind.count is None else kind.count
        for depot in instance.depots_of(at):
            blocks.append(Block(range(first, first + size), at, depot))
            first += size
    return blocks


def _named_blocks(instance: Instance) -> list[Block] | None:
    blocks = []
    for at, kind in enumerate(instance.vehicle_types):
        depots = instance.depots_of(at)
        runs = runs_in(kind.id)
        if len(depots) > 1 or not runs or not all(runs) or sum(run.stop - run.start for run in runs) != kind.count:
            return None
        blocks += [Block(run, at, depots[0]) for run in runs]
    blocks.sort(key=lambda block: block.numbers.start)
    stops = [1, *(block.numbers.stop for block in blocks)]
    return blocks if [block.numbers.start for block in blocks] == stops[:-1] else None
