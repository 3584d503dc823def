"""A collection of routes seen during a search."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from vrpfn.model import _fields as fields
from vrpfn.model._solution import Route


def _distinct(routes: Iterable[Route]) -> tuple[Route, ...]:
    return tuple(dict.fromkeys(fields.records(Route)(routes, "routes")))


@attrs.frozen(repr=False)
class RoutePool:
    """Distinct routes, the most promising first, to be recombined into a plan. `|` joins two pools.

    >>> RoutePool([Route([0, 1]), Route([2])]) | RoutePool([Route([2])])
    RoutePool(2 routes)
    """

    routes: tuple[Route, ...] = attrs.field(default=(), converter=_distinct)

    def __or__(self, other: RoutePool) -> RoutePool:
        return RoutePool(self.routes + other.routes)

    def __len__(self) -> int:
        return len(self.routes)

    def __repr__(self) -> str:
        return f"RoutePool({len(self)} routes)"
