"""The benchmark sets, loaded from a folder of the public files.

The folder has a subfolder for each source (`cordeau`, `golden-taillard`, `x-mixed-fleet`, ...) and `best-known.csv`,
whose columns `file`, `metric` and `value` say how each file is measured and the best objective known for it.
"""

import csv
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import NamedTuple

import attrs

from vrpfn import InputError, Instance, VehicleType, read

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
    """An instance, and the best objective known for it in the instance's own units."""

    name: str
    instance: Instance
    best_known: float

    def gap(self, objective: float) -> float:
        """How far an objective lies above the best known, in per cent."""
        return 100 * (objective / self.best_known - 1)


def load(folder: str | Path, name: str) -> list[Case]:
    """The cases of the set with this name, which is one of `SETS`."""
    if name not in SETS:
        raise InputError(f"there is no benchmark set {name!r}; the sets are {', '.join(SETS)}")
    cases = list(_LOADERS[name](Path(folder)))
    if not cases:
        raise InputError(f"{Path(folder) / 'best-known.csv'} lists no file of the set {name!r}")
    return cases


def _listed(*patterns: str, scale: float = 1.0) -> Callable[[Path], Iterator[Case]]:
    return partial(_read_listed, patterns, scale)


def _read_listed(patterns: tuple[str, ...], scale: float, folder: Path) -> Iterator[Case]:
    table = folder / "best-known.csv"
    if not table.is_file():
        raise InputError(f"{folder} is not a folder of benchmark files: it has no best-known.csv")
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    chosen = [row for row in rows if any(fnmatch(row["file"], pattern) for pattern in patterns)]
    cases = [
        _case(Path(row["file"]).stem, read(folder / row["file"], metric=row["metric"]), scale * float(row["value"]))
        for row in chosen
    ]
    yield from sorted(cases, key=lambda case: len(case.instance.customers))


def _salhi_sari(folder: Path) -> Iterator[Case]:
    """Cordeau's places and duration limits, with the five unlimited vehicle types of Salhi and Sari (1997)."""
    for name, value in SALHI_SARI.items():
        source = read(folder / "cordeau" / name, metric="euclidean")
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


def _open_taillard(folder: Path) -> Iterator[Case]:
    for name, value in OPEN_TAILLARD.items():
        source = read(folder / "golden-taillard-numbered" / f"{name}.txt", metric="euclidean")
        fleet = [attrs.evolve(kind, returns=False) for kind in source.vehicle_types]
        yield _case(name, attrs.evolve(source, vehicle_types=fleet), value)


def _case(name: str, instance: Instance, best_known: float) -> Case:
    return Case(name, attrs.evolve(instance, name=name), best_known)


_LOADERS: dict[str, Callable[[Path], Iterator[Case]]] = {
    "golden-fixed": _listed("golden-taillard/vfmpf[0-9]*"),
    "golden-other": _listed("golden-taillard/vfmpv*", "golden-taillard/vfmpfv*", "golden-taillard/HVRP*"),
    "salhi-sari": _salhi_sari,
    "open-taillard": _open_taillard,
    "x-mixed-fleet": _listed("x-mixed-fleet/*", scale=100),  # the files store every cost times 100
    "minmax-mtsp": _listed("minmax-mtsp/*"),
    "split-delivery": _listed("split-delivery/*"),
    "x-cvrp": _listed("x-cvrp/X-*"),
    "solomon": _listed("solomon/*"),
    "multi-depot-windows": _listed("multi-depot-windows/*"),
    "site-dependent": _listed("site-dependent/*"),
    "antwerp": _listed("x-cvrp/Antwerp*"),
}
SETS = tuple(_LOADERS)
