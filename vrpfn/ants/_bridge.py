"""From records to the padded arrays of `vrpfn.jax` and back. Padding lets instances of like size share a program."""

from collections.abc import Iterable
from typing import Any, TypeVar

import attrs

from vrpfn.jax._arrays import cropped, padded
from vrpfn.jax._batch import RouteBatch, padded_rows
from vrpfn.jax._layout import kept_tables
from vrpfn.jax._records import unchecked
from vrpfn.jax._tables import Tables, ignoring
from vrpfn.jax._vehicles import ANT_SCOPE
from vrpfn.model import Instance, Route

T = TypeVar("T")


def ant_tables(instance: Instance) -> Tables:
    ANT_SCOPE.check(instance)
    return ignoring(kept_tables(instance), "split_service")


def rows_of(instance: Instance, routes: Iterable[Route], *, rows: int = 0, stops: int = 0) -> RouteBatch:
    """The routes, with room for so many, so that the shape stays from plan to plan."""
    return padded_rows(instance, RouteBatch.of(routes), rows=rows, stops=stops)


def filled_out(trails: T, **shapes: tuple[int, ...]) -> T:
    """The record with these arrays padded."""
    values: Any = attrs.asdict(trails, recurse=False)  # type: ignore[arg-type]
    return unchecked(type(trails), **values | {name: padded(values[name], shape) for name, shape in shapes.items()})


def cut_back(trails: T, **shapes: tuple[int, ...]) -> T:
    """The record with these arrays at their true size."""
    values: Any = attrs.asdict(trails, recurse=False)  # type: ignore[arg-type]
    return type(trails)(**values | {name: cropped(values[name], shape) for name, shape in shapes.items()})
