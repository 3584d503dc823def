"""The benchmark sets, loaded from the public files as published. `best-known.toml` holds their reference values."""

import math
import tomllib
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import NamedTuple

import attrs

from vrpfn import InputError, Instance, VehicleType, read

if __package__:
    from ._data import Data
else:
    from _data import Data

BEST_KNOWN = tomllib.loads(Path(__file__).with_name("best-known.toml").read_text(encoding="utf-8"))
VEHICLE_COST = 10_000  # where the fewest vehicles come first, and distance second
WORKING_DAYS = ("day-120", "day-120-breaks", "day-400", "day-400-breaks")

# Cordeau's files in the order of Bolaños et al. (2018), with the HGSADC column of their Table 3.
SALHI_SARI = {
    "p01": 1477.73,
    "p02": 957.73,
    "p03": 1569.67,
    "p04": 2292.64,
    "p05": 1453.64,
    "p06": 2208.66,
    "p07": 2198.91,
    "p12": 2072.18,
    "p13": 2096.39,
    "p14": 2160.12,
    "p15": 3973.47,
    "p18": 5887.43,
    "p09": 5998.7,
    "p21": 8709.26,
}
# Taillard's limited fleets with open routes: the best values seen in trials of 10 s, not proved optimal.
OPEN_TAILLARD = {
    "c50_13hvrp": 2591.16,
    "c50_14hvrp": 9963.08,
    "c50_15hvrp": 2731.95,
    "c50_16hvrp": 2932.23,
    "c75_17hvrp": 1794.80,
    "c75_18hvrp": 3242.71,
    "c100_19hvrp": 10196.58,
    "c100_20hvrp": 4333.77,
}


class Case(NamedTuple):
    """An instance, and the best objective known for it in the instance's own units, or NaN if there is none."""

    name: str
    instance: Instance
    best_known: float

    def gap(self, objective: float) -> float:
        """How far an objective lies above the best known, in per cent."""
        return 100 * (objective / self.best_known - 1)


def load(folders: str | Path | Data | None, name: str) -> list[Case]:
    """The cases of the set with this name, which is one of `SETS`. `folders` are as `Data` takes them."""
    if name not in SETS:
        raise InputError(f"there is no benchmark set {name!r}; the sets are {', '.join(SETS)}")
    return list(_LOADERS[name](folders if isinstance(folders, Data) else Data(folders)))


def _listed(folder: str, *patterns: str, scale: float = 1.0) -> Callable[[Data], Iterator[Case]]:
    names = [name for name in BEST_KNOWN[folder] if any(fnmatch(name, pattern) for pattern in patterns or ["*"])]
    return partial(_read_listed, folder, names, scale)


def _read_listed(folder: str, names: list[str], scale: float, data: Data) -> Iterator[Case]:
    cases = []
    for name in names:
        instance, value = read(data / f"{folder}/{name}"), BEST_KNOWN[folder][name]
        if isinstance(value, list):
            vehicles, distance = value
            value = VEHICLE_COST * vehicles + distance
            instance = _with_each_type(instance, fixed_cost=VEHICLE_COST)
        cases.append(_case(Path(name).stem, instance, scale * value))
    yield from sorted(cases, key=lambda case: len(case.instance.customers))


def _salhi_sari(data: Data) -> Iterator[Case]:
    """Cordeau's places and duration limits, with the five unlimited vehicle types of Salhi and Sari (1997)."""
    for name, value in SALHI_SARI.items():
        source = read(data / f"cordeau/{name}")
        original = source.vehicle_types[0]
        fleet = [
            VehicleType(
                str(k),
                capacity=original.capacity * (2 + k) / 5,
                fixed_cost=70 + 10 * k,
                distance_cost=(7 + k) / 10,
                max_duration=original.max_duration,
            )
            for k in range(1, 6)
        ]
        yield _case(name, attrs.evolve(source, vehicle_types=fleet), value)


def _open_taillard(data: Data) -> Iterator[Case]:
    for name, value in OPEN_TAILLARD.items():
        yield _case(name, _with_each_type(read(data / f"golden-taillard-numbered/{name}.txt"), returns=False), value)


def _working_days(data: Data) -> Iterator[Case]:
    for name in WORKING_DAYS:
        yield _case(name, read(data / f"working-days/{name}.json"), math.nan)


def _with_each_type(instance: Instance, **changes: object) -> Instance:
    return attrs.evolve(instance, vehicle_types=[attrs.evolve(kind, **changes) for kind in instance.vehicle_types])


def _case(name: str, instance: Instance, best_known: float) -> Case:
    return Case(name, attrs.evolve(instance, name=name), best_known)


_WHOLE_FOLDERS = (
    *("minmax-mtsp", "split-delivery", "solomon", "multi-depot-windows", "site-dependent", "cvrplib", "real-roads"),
    *("large-tsp", "large-minmax", "large-cvrp", "large-windows", "large-multi-depot", "large-site-dependent"),
    *("prizes", "multi-trip", "groups", "backhauls", "pickups", "li-lim", "sartori-buriol", "cumulative"),
)
_LOADERS: dict[str, Callable[[Data], Iterator[Case]]] = {
    "golden-fixed": _listed("golden-taillard", "vfmpf[0-9]*"),
    "golden-other": _listed("golden-taillard", "vfmpv*", "vfmpfv*", "HVRP*"),
    "salhi-sari": _salhi_sari,
    "open-taillard": _open_taillard,
    "x-mixed-fleet": _listed("x-mixed-fleet", scale=100),  # the files store every cost times 100
    "x-cvrp": _listed("x-cvrp", "X-*"),
    "antwerp": _listed("x-cvrp", "Antwerp*"),
    **{folder: _listed(folder) for folder in _WHOLE_FOLDERS},
    "working-days": _working_days,
}
SETS = tuple(_LOADERS)
