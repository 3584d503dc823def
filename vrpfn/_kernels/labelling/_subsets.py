"""How often routes count in subset rows with limited memory (Pecin, Pessoa, Poggi and Uchoa 2017)."""

from __future__ import annotations

from typing import Any

import numpy as np

from vrpfn._kernels.runtime.jit import entry
from vrpfn._kernels.runtime.memory import Memory, address, span
from vrpfn._kernels.runtime.structs import Short, Span, Struct


class SubsetCount(Struct):
    paths: Span[Short]  # by route and position
    length: int
    first: Span[int]  # by vertex, into `rows`
    rows: Span[int]  # those that each vertex is a member of
    kept: Span[Short]  # by row and vertex: 1 in the row's memory
    pending: Span[int]  # by row, where in `paths` a member waits for a second one
    hit_routes: Span[Short]
    hit_rows: Span[Short]
    hits: int


@entry
def _count(c: SubsetCount) -> None:
    size = len(c.first) - 1
    for at in range(len(c.paths)):
        for number in range(c.first[c.paths[at]], c.first[c.paths[at] + 1]):
            row = c.rows[number]
            back = at - 1
            while back > c.pending[row] and c.kept[row * size + c.paths[back]]:  # no memory holds the depot
                back -= 1
            if back == c.pending[row]:
                c.hit_routes[c.hits] = at // c.length
                c.hit_rows[c.hits] = row
                c.hits += 1
            c.pending[row] = -1 if back == c.pending[row] else at


def hits(paths: Any, members: Any, kept: Any) -> tuple[Any, Any]:
    """A route and a row for each two visits to the row's members, between which the route stays in its memory."""
    memory = Memory()
    degrees = members.sum(axis=0)
    found = np.zeros((2, int(np.bincount(paths.ravel(), minlength=len(degrees)) @ degrees) // 2), np.int32)
    c = memory.struct(SubsetCount)
    c.paths = span(memory.keep(np.ascontiguousarray(paths, np.int32)))
    c.length = paths.shape[1]
    c.first = span(memory.keep(np.append(0, degrees.cumsum())))
    c.rows = span(memory.keep(np.nonzero(members.T)[1].copy()))
    c.kept = span(memory.keep(np.ascontiguousarray(kept, np.int32)))
    c.pending = span(memory.keep(np.full(len(members), -1)))
    c.hit_routes, c.hit_rows = map(span, found)
    _count()(address(c))
    return found[0, : c.hits], found[1, : c.hits]
