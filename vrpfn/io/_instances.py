"""Reading and writing instances."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vrpfn.io import _json
from vrpfn.io._atomic import PathLike, write_bytes
from vrpfn.io._geography import note_far_place, note_odd_roads
from vrpfn.io._messages import closest, located, log
from vrpfn.io._recognise import recognise
from vrpfn.io._roads import with_matrices
from vrpfn.io._tables.columns import Choices, texts_of
from vrpfn.io._tables.day import assemble
from vrpfn.io._units import note_times
from vrpfn.model import InputError, Instance
from vrpfn.model import _fields as fields
from vrpfn.model._instance import OBJECTIVES
from vrpfn.model._metrics import METRICS

_CASES = Path(__file__).parent.parent / "cases"


def read(
    path: PathLike,
    *,
    fleet: PathLike | None = None,
    metric: str | None = None,
    objective: str | None = None,
    split_service: bool | None = None,
    distances: PathLike | None = None,
    durations: PathLike | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore: str | Sequence[str] = (),
    depot: str | Sequence[str] | tuple[float, float] | None = None,
    depots: PathLike | None = None,
) -> Instance:
    """The instance in a JSON, spreadsheet or benchmark file; each option that is given overrules the file.

    `fleet` is a table of vehicle types. `distances` and `durations` are matrices, or saved responses of a router.
    `columns` maps fields to the headers that hold them, and `ignore` lists headers that are no rule. `depot` is a row's
    id or a pair of floats (latitude, longitude), and `depots` is a table. The logger `vrpfn` says what was understood.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     places, fleet = Path(folder, "places.csv"), Path(folder, "fleet.csv")
    ...     _ = places.write_text("id;kind;x;y;Qty\\nyard;depot;0;0;\\n007;;3;4;2,5")
    ...     _ = fleet.write_text("id,capacity\\nvan,10")
    ...     read(places, fleet=fleet).customers
    ...     _ = places.write_text("Shop,x,y,Kisten\\nyard,0,0,\\nmill,3,4,2")
    ...     read(places, fleet=fleet, depot="yard", columns={"demand": "Kisten"}).customers
    (Customer('007', x=3.0, y=4.0, demand=2.5),)
    (Customer('mill', x=3.0, y=4.0, demand=2.0),)
    """
    options: dict[str, Any] = {"metric": metric, "objective": objective, "split_service": split_service}
    options |= {"columns": columns, "ignore": ignore, "depot": depot, "depots": depots}
    return read_timed(path, fleet=fleet, distances=distances, durations=durations, **options)[0]


def read_timed(
    path: PathLike,
    *,
    fleet: PathLike | None = None,
    metric: str | None = None,
    objective: str | None = None,
    split_service: bool | None = None,
    distances: PathLike | None = None,
    durations: PathLike | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore: str | Sequence[str] = (),
    depot: str | Sequence[str] | tuple[float, float] | None = None,
    depots: PathLike | None = None,
) -> tuple[Instance, bool]:
    """The instance, and whether its files gave times by the clock, so that they are known to be hours."""
    for name, value, known in (("metric", metric, METRICS), ("objective", objective, OBJECTIVES)):
        if value is not None:
            fields.one_of(*known)(value, name)
    source = os.fspath(path)
    choices = Choices.of(columns, ignore)
    files = {"fleet": fleet, "depots": depots, "distances": distances, "durations": durations}
    day, matrices = recognise(
        source, {role: os.fspath(file) for role, file in files.items() if file is not None}, metric, choices
    )
    day.depot = _depots_said(depot)
    draft = with_matrices(assemble(day, choices), matrices)
    draft = draft.having(metric=metric, objective=objective, split_service=split_service)
    with located(source):
        if not draft.vehicle_types:
            raise InputError("there are no vehicle_types; give a table of them with --fleet, or fleet= in Python")
        instance = draft.having(name=draft.options.get("name", Path(source).stem)).finish()
    if metric is not None and instance.distances is not None:
        log.warning(f"{source}: distances come from a matrix, so the metric {metric!r} does not change them")
    note_times(source, instance, by_clock=draft.in_hours)
    if "places" in day.sheets:
        note_far_place(source, instance)
    note_odd_roads(source, instance)
    return instance, draft.in_hours


def _depots_said(depot: Any) -> tuple[str, ...]:
    """A pair of numbers is a point, and anything else one or more ids or points."""
    if isinstance(depot, tuple | list) and len(depot) == 2 and all(isinstance(part, float) for part in depot):
        return (f"{depot[0]:.10f},{depot[1]:.10f}",)
    return texts_of(depot, "depot")


def write(instance: Instance, path: PathLike) -> None:
    """Save an instance as JSON, which holds all of it.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(case("karagul-sample-1"), Path(folder, "copy.json"))
    ...     read(Path(folder, "copy.json")) == case("karagul-sample-1")
    True
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an instance and then a path, not {instance!r:.40} first")
    if Path(path).suffix.lower() not in (".json", ""):
        raise InputError(f"cannot write {os.fspath(path)}: an instance is written as JSON, so end the name in .json")
    write_bytes(path, _json.render_instance(instance))


def case(name: str) -> Instance:
    """One of the papers' printed instances, which come with the package.

    >>> case("e031-regions-1124")
    Instance('e031-regions-1124', makespan, 1 depot, 30 customers, 4 vehicle types)
    """
    names = sorted(file.stem for file in _CASES.glob("*.json"))
    if name not in names:
        guess = f"did you mean {match!r}? The" if (match := closest(str(name), names)) else "the"
        raise InputError(f"there is no case {name!r}; {guess} cases are {', '.join(names)}")
    return read(_CASES / f"{name}.json")
