"""What planting a plan takes: short routes through nearby customers, and their times."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from vrpfn.evaluation import RouteReport, evaluate
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, Ints


def generator(key: Key) -> np.random.Generator:
    if not isinstance(key, Key):
        raise InputError(f"the first argument must be a Key, such as Key(1), not {key!r:.40}")
    return key.numpy()


def at_least_one(value: int, name: str) -> int:
    if fields.whole(value, name) < 1:
        raise InputError(f"{name} must be at least 1")
    return int(value)


def sectors(offsets: Floats, count: int) -> Ints:
    """A number below `count` for each point: slices around the origin that hold equally many points."""
    ranks = np.argsort(np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]), kind="stable"))
    return ranks * count // max(len(offsets), 1)


def snake(points: Floats, per_cell: int) -> list[int]:
    """The points along a path that winds through strips, so that about `per_cell` in a row lie close together."""
    strips = max(1, round(math.sqrt(len(points) / per_cell)))
    strip = np.argsort(np.argsort(points[:, 0], kind="stable")) * strips // max(len(points), 1)
    return np.lexsort((np.where(strip % 2, -points[:, 1], points[:, 1]), strip)).tolist()


def nearest_first(origin: Floats, points: Floats, customers: Iterable[int]) -> Iterator[int]:
    """The customers in nearest-neighbour order from `origin`."""
    left, here = {customer: points[customer].tolist() for customer in customers}, origin.tolist()
    while left:
        nearest = min((math.dist(here, point), customer) for customer, point in left.items())[1]
        here = left.pop(nearest)
        yield nearest


def reports(instance: Instance, plan: Solution) -> tuple[RouteReport, ...]:
    return evaluate(instance, plan).routes


def starts(instance: Instance, plan: Solution) -> dict[int, float]:
    """When the plan starts to serve each customer."""
    pairs = zip(plan.routes, reports(instance, plan), strict=True)
    return {c: start for route, report in pairs for c, start in zip(route.customers, report.starts, strict=True)}
