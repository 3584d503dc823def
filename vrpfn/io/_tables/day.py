"""The tables of one instance, read together, since each helps to tell what another's columns mean."""

from collections.abc import Collection, Mapping, Sequence

import attrs
import numpy as np

from vrpfn.io._draft import Draft
from vrpfn.io._messages import check_unique, closest, located, log
from vrpfn.io._sheet import Sheet
from vrpfn.io._tables import dates, depots, fleet, links, loads, matching, places, suspects, understood
from vrpfn.io._tables.columns import Choices, Vocabulary, folded
from vrpfn.io._tables.names import Ids, Spellings
from vrpfn.io._tables.places import Entry
from vrpfn.io._tables.table import Table, listed
from vrpfn.io._tables.vocabularies import FLEET, PLACES, SHIPMENTS
from vrpfn.io._units import spelling
from vrpfn.model import Depot, InputError, VehicleType

_VOCABULARIES = {"places": PLACES, "depots": PLACES, "fleet": FLEET, "shipments": SHIPMENTS}


@attrs.define
class Day:
    """What the files hold. `draft` has the parts that are not tables."""

    draft: Draft
    sheets: dict[str, Sheet] = attrs.Factory(dict)  # as `_VOCABULARIES` names them
    labels: Collection[str] = ()  # along the edges of a matrix, in lower case
    profiles: Collection[str] = ()
    has_matrix: bool = False
    depot: Sequence[str] = ()  # each `--depot`
    depots_overrule: bool = False  # whether the table of depots replaces those among the places


def assemble(day: Day, choices: Choices) -> Draft:
    tables = {role: _table(sheet, _VOCABULARIES[role], choices) for role, sheet in day.sheets.items()}
    _check_choices(choices, list(tables.values()))
    if "places" not in tables and (day.depot or "depots" in tables):
        raise InputError("--depot and --depots are for a table of places, and this instance has its own depots")
    if not tables:
        return day.draft
    dimensions = _settle_loads(day.draft, tables)
    _match_columns(day, tables)
    spellings = Spellings()
    spellings.keep(
        "skill", (skill for kind in day.draft.vehicle_types for skill in (*kind.skills, *kind.service_rates))
    )
    spellings.keep("skill", (skill for place in day.draft.customers for skill in (*place.skills, place.service_type)))
    if "places" in tables:
        draft = _from_places(day, tables, spellings)
    else:
        homes = list(day.draft.depots)
        kinds = _fleet(day, tables, homes, spellings, degrees=day.draft.options.get("metric") == "haversine")
        draft = attrs.evolve(day.draft, depots=homes, vehicle_types=kinds)
    in_hours = draft.in_hours or any(table.in_hours for table in tables.values())
    in_kilometres = draft.options.get("metric") == "haversine" or any(map(_is_in_kilometres, tables.values()))
    for table in tables.values():
        understood.show(table, in_hours=in_hours, in_kilometres=in_kilometres)
    suspects.check(tables, draft)
    return attrs.evolve(draft, in_hours=in_hours, in_kilometres=in_kilometres).having(dimensions=dimensions or None)


def _table(sheet: Sheet, vocabulary: Vocabulary, choices: Choices) -> Table:
    with located(sheet.source):
        return Table(sheet, vocabulary, sheet.source, choices=choices)


def _check_choices(choices: Choices, tables: Sequence[Table]) -> None:
    titles = [column.title for table in tables for column in table.all if column.title]
    for choice in choices.columns:
        if any(choice in table.obeyed for table in tables):
            continue
        option = f"--column {choice.typed}={choice.header}"
        if not tables:
            raise InputError(f"{option}: there is no table among the files")
        owners = [table for table in tables if folded(choice.header) in (folded(column.title) for column in table.all)]
        if not owners:
            near = closest(choice.header, titles)
            hint = f"did you mean {near!r}?" if near else f"the columns are {listed([*map(repr, titles)], 40)}"
            raise InputError(f"{option}: no table has the column {choice.header!r}; {hint}")
        known = list(owners[0].vocabulary.fields)
        near = closest(choice.name, known, likeness=0.8)
        hint = f"did you mean {near!r}?" if near and spelling(near) != choice.name else f"it has {', '.join(known)}"
        raise InputError(f"{option}: {owners[0].source} has no field {choice.typed!r}; {hint}")
    for header in choices.ignore:
        if folded(header) not in map(folded, titles):
            log.warning(f"--ignore {header}: no table has that column")


def _settle_loads(draft: Draft, tables: dict[str, Table]) -> tuple[str, ...]:
    """Give the tables their columns of loads, and name the dimensions. A JSON file may have named them already."""
    kinds = () if "fleet" in tables else draft.vehicle_types
    stated = [name for kind in kinds if isinstance(kind.capacity, Mapping) for name in kind.capacity]
    known = draft.options.get("dimensions") or tuple(dict.fromkeys(stated))
    loaded = [table for role, table in tables.items() if role != "depots"]
    return loads.settle(loaded, known, limited=bool(kinds) and suspects.has_capacities(draft))


def _match_columns(day: Day, tables: dict[str, Table]) -> None:
    """Settle the other columns that depend on another table."""
    stops, vehicles = tables.get("places"), tables.get("fleet")
    named = _homes(tables) | {name.casefold() for name in day.depot if "," not in name}
    ids = {place.id.casefold() for place in day.draft.depots}
    for table in tables.values():
        matching.leave_out_inactive(table)
        if table.vocabulary is PLACES:
            with located(table.source):
                matching.choose_id(table, day.labels, named)
            ids |= table.values_of("id")
    names = {kind.id.casefold() for kind in day.draft.vehicle_types}
    if vehicles is not None:
        matching.find_depots(vehicles, ids)
        with located(vehicles.source):
            matching.choose_id(vehicles, ())
        names = vehicles.values_of("id").union(*(column.values for column in vehicles.unused))
    if stops is not None:
        if not (day.depot or day.depots_overrule):
            matching.find_kind(stops)
        matching.find_promises(stops, names)
        matching.settle_deadline(stops)
        matching.settle_group(stops)
    matching.settle_skills(stops, vehicles)
    dates.to_hours(list(tables.values()))


def _homes(tables: dict[str, Table]) -> set[str]:
    """The depots that the fleet names, in lower case."""
    return tables["fleet"].values_of("depot") if "fleet" in tables else set()


def _from_places(day: Day, tables: dict[str, Table], spellings: Spellings) -> Draft:
    table = tables["places"]
    with located(table.source):
        axes = places.axes_of(table, day.has_matrix)
        entries = places.entries_of(table, axes, spellings, has_matrix=day.has_matrix)
    Ids("places", [entry.id for entry in entries]).warn_of_twins(table)
    degrees = "lat" in axes or day.draft.options.get("metric") == "haversine"
    said, degrees = depots.as_said(day.depot, entries, day.labels, degrees=degrees)
    others: list[Depot] = []
    if "depots" in tables:
        others = _listed_depots(tables["depots"], spellings, day.has_matrix, degrees if axes else None)
    if day.depots_overrule or not any(entry.record.get("is_depot") for entry in entries):
        said += others
    found = depots.divide(table, entries, said, _homes(tables))
    stops = [place for place in found if isinstance(place, Entry)]
    homes = [place for place in found if isinstance(place, Depot)]
    homes += [other for other in others if all(other.id != home.id for home in homes)]
    kinds = _fleet(day, tables, homes, spellings, degrees=degrees if axes else None)
    if not homes:
        raise depots.missing(table, entries)
    if "vehicle" in table.columns and kinds:
        kinds = links.promise(stops, kinds, tables.get("fleet"))
    shipments = links.shipments(stops, tables.get("shipments"))
    draft = attrs.evolve(
        day.draft,
        depots=homes,
        customers=[places.customer(entry) for entry in stops],
        vehicle_types=kinds,
        listed=_order(found, len(homes)),
        numbered="id" not in table.columns,
    )
    if axes:
        draft = _with_metric(draft, table, degrees=degrees, has_matrix=day.has_matrix)
    return draft.having(shipments=shipments or None)


def _order(found: Sequence[Depot | Entry], homes: int) -> list[int]:
    """Where each row's place is in the instance. Depots from other tables count as listed after the table's own."""
    is_customer = [isinstance(place, Entry) for place in found]
    own = [at for at, place in enumerate(found) if isinstance(place, Depot)]
    after = own[-1] + 1 if own else 0
    is_customer[after:after] = [False] * (homes - len(own))
    return np.argsort(np.argsort(is_customer, kind="stable")).tolist()


def _with_metric(draft: Draft, table: Table, *, degrees: bool, has_matrix: bool) -> Draft:
    if degrees:
        log.info(f"{table.source}: places are latitudes and longitudes, so straight distances are in kilometres")
        return draft.having(metric="haversine")
    points = [(place.x, place.y) for place in draft.places if place.x is not None and place.y is not None]
    if not has_matrix and "metric" not in draft.options and points and depots.look_like_degrees(points):
        table.warn("x and y are taken as points on a plane; if they are longitude and latitude, add --metric haversine")
    return draft


def _listed_depots(table: Table, spellings: Spellings, has_matrix: bool, degrees: bool | None) -> list[Depot]:
    with located(table.source):
        axes = places.axes_of(table, has_matrix)
        if "lat" in axes and degrees is False:
            raise InputError("the depots have lat and lon, but the places x and y; for degrees, add --metric haversine")
        entries = places.entries_of(table, axes, spellings, has_matrix=has_matrix)
        if not entries:
            raise InputError("the table of depots has a header, but no rows")
        found = []
        for entry in entries:
            entry.record["id"] = entry.id if "id" in table.columns else f"depot {entry.id}"
            with located(entry.row):
                found.append(places.depot(entry, chosen=True))
        check_unique("depot", ((entry.row, entry.id) for entry in entries))
    return found


def _fleet(
    day: Day, tables: dict[str, Table], homes: list[Depot], spellings: Spellings, *, degrees: bool | None
) -> list[VehicleType]:
    if "fleet" not in tables:
        return list(day.draft.vehicle_types)
    profiles = [*day.profiles, *day.draft.options.get("profiles", ())]
    with located(tables["fleet"].source):
        return fleet.parse(tables["fleet"], homes, spellings, degrees=degrees, profiles=profiles)


def _is_in_kilometres(table: Table) -> bool:
    cost = table.columns.get("distance_cost")
    return table.in_kilometres or (cost is not None and "km" in spelling(cost.title))
