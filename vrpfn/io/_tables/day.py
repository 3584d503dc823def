"""The tables of one instance, read together, since each helps to tell what another's columns mean."""

from collections.abc import Collection, Sequence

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
from vrpfn.model import Customer, Depot, InputError, VehicleType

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
    dimensions = _match_columns(day, tables)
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


def _match_columns(day: Day, tables: dict[str, Table]) -> tuple[str, ...]:
    """Settle the columns that depend on another table, and give the dimensions."""
    draft, stops, vehicles = day.draft, tables.get("places"), tables.get("fleet")
    stated = [name for kind in draft.vehicle_types if not isinstance(kind.capacity, float) for name in kind.capacity]
    known = draft.options.get("dimensions") or tuple(dict.fromkeys(stated if vehicles is None else ()))
    loaded = [table for role, table in tables.items() if role != "depots"]
    dimensions = loads.settle(loaded, known, limited=vehicles is None and suspects.has_capacities(draft))
    for table in tables.values():
        matching.leave_out_inactive(table)
    homes = vehicles.columns["depot"].values if vehicles is not None and "depot" in vehicles.columns else set()
    ids = {place.id.casefold() for place in draft.depots}
    for role in [role for role in ("places", "depots") if role in tables]:
        with located(tables[role].source):
            matching.choose_id(
                tables[role], day.labels, homes | {name.casefold() for name in day.depot if "," not in name}
            )
        ids |= tables[role].columns["id"].values if "id" in tables[role].columns else set()
    names = {kind.id.casefold() for kind in draft.vehicle_types}
    if vehicles is not None:
        matching.find_depots(vehicles, ids)
        with located(vehicles.source):
            matching.choose_id(vehicles, ())
        names = {
            name
            for column in vehicles.all
            if column is vehicles.columns.get("id") or column in vehicles.unused
            for name in column.values
        }
    if stops is not None:
        if not (day.depot or day.depots_overrule):
            matching.find_kind(stops)
        matching.find_promises(stops, names)
        matching.settle_deadline(stops)
        matching.settle_group(stops)
    matching.settle_skills(stops, vehicles)
    dates.to_hours(list(tables.values()))
    return dimensions


def _from_places(day: Day, tables: dict[str, Table], spellings: Spellings) -> Draft:
    table, vehicles = tables["places"], tables.get("fleet")
    with located(table.source):
        axes = places.axes_of(table, day.has_matrix)
        entries = places.entries_of(table, axes, spellings, has_matrix=day.has_matrix)
    degrees = "lat" in axes or (bool(axes) and day.draft.options.get("metric") == "haversine")
    said, degrees = depots.as_said(day.depot, entries, day.labels, degrees=degrees)
    others = (
        _listed_depots(tables["depots"], spellings, day.has_matrix, degrees if axes else None)
        if "depots" in tables
        else []
    )
    named = vehicles.columns["depot"].values if vehicles is not None and "depot" in vehicles.columns else set()
    marks = any(entry.record.get("is_depot") for entry in entries)
    if day.depots_overrule or not marks:
        said, others = [*said, *others], []
    found = depots.divide(table, entries, said, named)
    homes = [place for place in found if isinstance(place, Depot)]
    own = len(homes)
    homes += [other for other in others if all(other.id != home.id for home in homes)]
    if not axes and vehicles is not None:
        degrees = "lat" in vehicles.columns
    kinds = _fleet(day, tables, homes, spellings, degrees=degrees)
    if not homes:
        raise depots.missing(table, entries)
    stops = [place for place in found if isinstance(place, Entry)]
    with located(table.source):
        check_unique("customer", ((entry.row, entry.id) for entry in stops))
        kept = {id(entry) for entry in stops}
        check_unique("depot", ((entry.row, entry.id) for entry in entries if id(entry) not in kept))
    Ids("places", [entry.id for entry in entries]).warn_of_twins(table)
    kinds = links.promise(stops, kinds, vehicles) if "vehicle" in table.columns and kinds else kinds
    shipments = links.shipments(stops, tables.get("shipments"))
    customers = [_customer(entry) for entry in stops]
    # Depots from other tables count as listed after the table's own.
    is_customer = [isinstance(place, Entry) for place in found]
    last = len(is_customer) - is_customer[::-1].index(False) if own else 0
    is_customer[last:last] = [False] * (len(homes) - own)
    order = np.argsort(np.argsort(is_customer, kind="stable")).tolist()
    draft = attrs.evolve(day.draft, depots=homes, customers=customers, vehicle_types=kinds, listed=order)
    draft = attrs.evolve(draft, numbered="id" not in table.columns).having(shipments=shipments or None)
    if degrees and axes:
        log.info(f"{table.source}: places are latitudes and longitudes, so straight distances are in kilometres")
        return draft.having(metric="haversine")
    points = [(place.x, place.y) for place in draft.places if place.x is not None and place.y is not None]
    if points and not day.has_matrix and "metric" not in draft.options and depots.look_like_degrees(points):
        table.warn("x and y are taken as points on a plane; if they are longitude and latitude, add --metric haversine")
    return draft


def _customer(entry: Entry) -> Customer:
    with located(f"{entry.table.source}: {entry.row}"):
        return places.customer(entry)


def _listed_depots(table: Table, spellings: Spellings, has_matrix: bool, degrees: bool | None) -> list[Depot]:
    with located(table.source):
        axes = places.axes_of(table, has_matrix)
        if axes and degrees is not None and degrees != ("lat" in axes):
            raise InputError(f"the depots need {'lat and lon' if degrees else 'x and y'}, as the places have")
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
    day: Day, tables: dict[str, Table], homes: list[Depot], spellings: Spellings, *, degrees: bool
) -> list[VehicleType]:
    if "fleet" not in tables:
        return list(day.draft.vehicle_types)
    profiles = [*day.profiles, *day.draft.options.get("profiles", ())]
    with located(tables["fleet"].source):
        return fleet.parse(tables["fleet"], homes, spellings, degrees=degrees, profiles=profiles)


def _is_in_kilometres(table: Table) -> bool:
    cost = table.columns.get("distance_cost")
    return table.in_kilometres or (cost is not None and "km" in spelling(cost.title))
