"""What VROOM's input means as a whole: its places, and the matrices between them."""

import math
from typing import Any

import attrs
import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._json_text import entries, record
from vrpfn.io._messages import located, log
from vrpfn.io._vroom.tasks import check_setups, customers_of, orders_of, tasks_of
from vrpfn.io._vroom.values import Loads, Site
from vrpfn.io._vroom.vehicles import Matrices, Tariff, Vehicle, vehicles_of
from vrpfn.model import Depot, InputError, Profile, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import measure_many

STRAIGHT_SPEED = 50  # kilometres an hour along a straight line, where the file has no matrices
_ANYWHERE = "anywhere"  # the depot of a vehicle with no start, from which every task is reached at once


class _InSeconds(Draft):
    """A matrix from another file would be in other units, and would not be what the costs were worked out from."""

    def having(self, **options: Any) -> Draft:
        for name in ("distances", "durations"):
            if options.get(name) is not None:
                raise InputError(
                    f"VROOM's input takes its {name} from its own field 'matrices', and from no other file"
                )
        return super().having(**options)


def matches(document: Any) -> bool:
    if not isinstance(document, dict) or document.keys() & {"format", "customers", "depots"}:
        return False
    return "vehicles" in document or "jobs" in document


def parse(document: Any, source: str) -> Draft:
    top = record(document, ("jobs", "shipments", "vehicles", "matrices", "matrix", "options"))
    with located("options"):
        record(top.get("options", {}), ("g", "t", "x", "l"))  # the flags for geometry, threads and effort
    given, rows = _given_matrices(top)
    loads = Loads()
    vehicles = vehicles_of(top, loads, given, rows)
    if not vehicles:
        raise InputError("vehicles is empty")
    orders = orders_of(top, loads, rows)
    tasks = tasks_of(orders)
    check_setups(tasks, {vehicle.start.key for vehicle in vehicles if vehicle.start})
    depots, homes = _depots(vehicles)
    sites = [*homes, *(task.site for task in tasks)]
    limits.check_matrix(len(sites))
    if given is None:
        advice = "for road times, add the field 'matrices'"
        log.warning(f"{source}: with no matrices, vehicles go in straight lines at {STRAIGHT_SPEED} km/h; {advice}")
    profiles = _profiles(vehicles, given, sites)
    first, *others = profiles
    kinds = [
        _placed(vehicle, depots, None if vehicle.tariff == first else _name(vehicle.tariff)) for vehicle in vehicles
    ]
    dearest = None
    if any(order.priority is not None for order in orders):
        dearest = _dearest_plan(vehicles, profiles, len(tasks))
        log.info(f"{source}: priorities become prizes, and each task that is left out adds {dearest:g} or more")
    else:
        log.info(f"{source}: every task must be served; give any a priority, even 0, to let all be left out")
    customers, shipments = customers_of(orders, dearest)
    options = {
        "metric": "haversine" if all(site.is_on_the_globe for site in sites if site) else None,
        "dimensions": loads.dimensions,
        "shipments": shipments,
        "distances": profiles[first].distances,
        "durations": None if first.weights == (("durations", 1),) and not others else profiles[first].durations,
        "profiles": {_name(tariff): profiles[tariff] for tariff in others},
    }
    stated = {name: value for name, value in options.items() if value is not None}
    return _InSeconds(list(depots.values()), customers, kinds, stated)


def _given_matrices(top: dict[str, Any]) -> tuple[Matrices | None, int | None]:
    """Each profile's matrices, and their size."""
    if "matrix" in top and "matrices" in top:
        raise InputError("matrix is the old name of matrices, and cannot stand beside it")
    profiles = {"car": {"durations": top["matrix"]}} if "matrix" in top else top.get("matrices", {})
    if not isinstance(profiles, dict):
        raise InputError(f"matrices must map profiles to their matrices, not {profiles!r:.40}")
    found: dict[str, dict[str, Floats]] = {}
    for profile, entry in profiles.items():
        with located(f"matrices: {profile}"):
            stated = record(entry, ("durations", "distances", "costs"))
            for name in stated:
                limits.check_matrix(len(entries(stated, name)))
            found[profile] = {name: fields.matrix(rows, name) for name, rows in stated.items()}
    sizes = [len(matrix) for matrices in found.values() for matrix in matrices.values()]
    if sizes and not min(sizes):
        raise InputError("a matrix is empty")
    return (found, min(sizes)) if sizes else (None, None)


def _depots(vehicles: list[Vehicle]) -> tuple[dict[object, Depot], list[Site | None]]:
    """A depot for each place where a vehicle starts or ends, by the key of its site, and those sites."""
    depots: dict[object, Depot] = {}
    sites: list[Site | None] = []
    for vehicle in vehicles:
        for site in (vehicle.start, vehicle.end or vehicle.start):
            if (key := site and site.key) in depots:
                continue
            shown = site or vehicle.end
            assert shown is not None
            name = _ANYWHERE if site is None else f"depot {len(depots) + 1 if site.row is None else site.row}"
            depots[key] = Depot(name, shown.x, shown.y)
            sites.append(site)
    return depots, sites


def _placed(vehicle: Vehicle, depots: dict[object, Depot], profile: str | None) -> VehicleType:
    home = depots[vehicle.start and vehicle.start.key].id
    end = depots[vehicle.end.key].id if vehicle.end else home
    return attrs.evolve(vehicle.kind, depot=home, end_depot=None if end == home else end, profile=profile)


def _profiles(vehicles: list[Vehicle], given: Matrices | None, sites: list[Site | None]) -> dict[Tariff, Profile]:
    """For each tariff, what is paid for and how long it takes, from each of our places to each."""
    nowhere = [place for place, site in enumerate(sites) if site is None]
    if given is None:
        points = np.array([(site.x, site.y) if site else (0, 0) for site in sites])
        kilometres = measure_many("haversine", points[:, None], points[None])
        straight = {"distances": np.rint(1000 * kilometres), "durations": np.rint(3600 * kilometres / STRAIGHT_SPEED)}
        given = {vehicle.tariff.profile: straight for vehicle in vehicles}
        rows = list(range(len(sites)))
    else:
        rows = [site.row or 0 if site else 0 for site in sites]

    def between(matrix: Floats) -> Floats:
        ours = matrix[np.ix_(rows, rows)]
        ours[nowhere] = 0
        ours[:, nowhere] = 0
        return ours

    found = {}
    for tariff in dict.fromkeys(vehicle.tariff for vehicle in vehicles):
        matrices = given[tariff.profile]
        paid = sum(weight * between(matrices[name]) for name, weight in tariff.weights)
        found[tariff] = Profile(distances=paid, durations=between(matrices["durations"]))
    return found


def _name(tariff: Tariff) -> str:
    terms = [name if weight == 1 else f"{weight!r} {name}" for name, weight in tariff.weights]
    return f"{tariff.profile}: {' + '.join(terms)}"


def _dearest_plan(vehicles: list[Vehicle], profiles: dict[Tariff, Profile], tasks: int) -> float:
    """A power of ten above the cost of any plan, which has an arc to each task and one to each end."""
    longest = {}
    for tariff, profile in profiles.items():
        paid = np.asarray(profile.distances)
        longest[tariff] = paid[np.isfinite(paid)].max()
    arc = max(vehicle.kind.distance_cost * longest[vehicle.tariff] for vehicle in vehicles)
    routes = sum((vehicle.kind.count or 0) * (vehicle.kind.fixed_cost + arc) for vehicle in vehicles)
    return 10.0 ** math.ceil(math.log10(tasks * arc + routes + 1))
