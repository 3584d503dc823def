"""An unused column that looks like a rule stops the run, since a plan without it would be wrong."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from vrpfn.io._draft import Draft
from vrpfn.io._tables import dates, shapes
from vrpfn.io._tables.columns import CLEAR, CUED, Column, column_option, ignore_option
from vrpfn.io._tables.links import PROMISE
from vrpfn.io._tables.table import Table, names_in
from vrpfn.io._tables.titles import ideas_of, title_of
from vrpfn.io._tables.vocabularies import FLEET, LOADS
from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import spelling
from vrpfn.model import InputError
from vrpfn.model._fields import Load

_UNSUPPORTED = ("optional", "precedence", "mincount", "reload")
# By table, the ideas that make a rule of a column of numbers, each with the field that it is likely to be.
_RULES = {
    "places": {"max": "", "pickup": "pickup", "penalty": "prize", "window": "windows"},
    "fleet": {"max": "", "break": "breaks", "overtime": "overtime_cost", "reload": "reload_time", "shift": "shift"},
    "shipments": {},
}
_TERSE = 30  # characters in a cell: a remark may mention a time, but a rule is little else
_NO_CAPACITY = {"km", "odometer", "axles", "height", "width", "engine", "fuel", "age"}
_FLEET_RULES = [
    set(ideas.split())
    for ideas in (
        *("cost", "hour", "trip", "stop", "range", "duration day", "stop day", "km day"),
        *("money km", "money hour", "money day", "cost stop"),
    )
]
_BOUNDS = {
    "places": ("windows", "earliest", "latest"),
    "fleet": ("shift", "shift_start", "shift_end"),
    "shipments": ("", "", ""),
}


class Facts(NamedTuple):
    """What the tables hold, as they were understood. Names are in lower case."""

    lacks_demands: bool
    lacks_capacities: bool
    vehicles: set[str]
    depots: set[str]
    customers: set[str]
    needs: set[str]  # the skills that customers ask for
    skills: set[str]  # and those that vehicles have
    regions: set[str]


class _Doubt(NamedTuple):
    reason: str
    field: str = ""


def check(tables: Mapping[str, Table], draft: Draft) -> None:
    """Refuse all such columns at once, each with the options that settle it."""
    lines, stated = [], _facts(draft)
    if "places" in tables and "demand" in tables["places"].claims and not has_capacities(draft):
        # A demand may be work that is done at a rate, which no capacity limits.
        rated = any(rate < math.inf for kind in draft.vehicle_types for rate in kind.service_rates.values())
        stated = stated._replace(lacks_capacities=not rated)
    for role, table in tables.items():
        facts = stated._replace(lacks_demands=False) if role == "depots" else stated
        others = [
            column
            for other in tables.values()
            if (other.vocabulary is FLEET) != (role == "fleet")
            for column in other.unused
        ]
        for column in table.unused[:500]:
            if column.sample and (doubt := _doubt(column, table, others, facts)):
                name = repr(column.title) if column.title else f"number {column.at + 1}"
                lines.append(
                    f"{table.source}: the column {name} is not used, but {doubt.reason}; {_advice(column, doubt)}"
                )
    if lines:
        raise InputError("\n".join(lines))


def has_capacities(draft: Draft) -> bool:
    return any(room < math.inf for kind in draft.vehicle_types for room in _amounts(kind.capacity))


def _amounts(load: Load) -> Iterable[float]:
    return load.values() if isinstance(load, Mapping) else [load]


def _facts(draft: Draft) -> Facts:
    def lower(names: Iterable[str | None]) -> set[str]:
        return {name.casefold() for name in names if name and not name.startswith(PROMISE)}

    kinds, customers = draft.vehicle_types, draft.customers
    goods = [load for customer in customers for load in (customer.demand, customer.pickup)]
    goods += [shipment.amount for shipment in draft.options.get("shipments", ())]
    has_demands = any(any(_amounts(load)) for load in goods)
    return Facts(
        lacks_demands=has_capacities(draft) and not has_demands,
        lacks_capacities=has_demands and not has_capacities(draft),
        vehicles=lower(kind.id for kind in kinds),
        depots=lower(depot.id for depot in draft.depots),
        customers=lower(customer.id for customer in customers),
        needs=lower(name for customer in customers for name in (customer.service_type, *customer.skills)),
        skills=lower(name for kind in kinds for name in (*kind.service_rates, *kind.skills)),
        regions=lower(customer.region for customer in customers),
    )


def _advice(column: Column, doubt: _Doubt) -> str:
    if not column.title:
        return "give it a header"
    mapped = column_option(doubt.field or "FIELD", column.title)
    return f"say what it is, as with {mapped}, or plan without it with {ignore_option(column.title)}"


def _doubt(column: Column, table: Table, others: Sequence[Column], facts: Facts) -> _Doubt | None:
    title = title_of(column.title)
    if any(word in _UNSUPPORTED for word, _ in title.readings):
        return _Doubt("is named like a rule", "prize" if title.words == ("optional",) else "")
    if title.words == ("state",):
        return _state(column)
    if "contact" in title.ideas and not (title.ideas & {"window", "open"} and column.is_mostly(shapes.RANGE)):
        return None
    return (
        _times(column, table)
        or _state(column)
        or _names(column, table, facts)
        or _loads(column, table, others, facts)
        or _limits(column, table)
        or _twin(column, others)
    )


def _is_history(column: Column) -> bool:
    """Whether its times say when something happened, as under `Created at` or `Order date`, but not `Last drop`."""
    title = title_of(column.title)
    if "order" in title.words and title.ideas <= {"date", "time"}:
        return column.has(shapes.DATE) or column.has(shapes.CLOCK)
    dated = column.is_mostly(shapes.DATE) or column.is_mostly(shapes.STAMP)
    return bool(title.ideas & {"record", "money"}) and (dated or not {"first", "last", "booked"} & set(title.words))


def _days(column: Column, table: Table) -> _Doubt | None:
    ideas = title_of(column.title).ideas
    is_planned = ideas <= {"date", "day", "days", "available", "shift"}
    if len(column.values) > 1 and (is_planned or (table.vocabulary is not FLEET and dates.are_near(column))):
        return _Doubt("holds several days, and a plan is for one")
    return None


def _holds_clock_times(column: Column) -> bool:
    title = title_of(column.title)
    if column.is_mostly(shapes.CLOCK):
        return True
    if column.is_mostly(shapes.HOURS):
        return not (title.is_of_an_id or title.ideas & {"age", "size", "temperature"})
    if column.is_mostly(shapes.HOUR):
        return bool(title.ideas & {"start", "end", "open", "eta"}) and not title.ideas & {"km", "load"}
    is_terse = sum(map(len, column.sample)) < _TERSE * len(column.sample) or column.is_mostly(shapes.RANGE)
    return is_terse and column.is_mostly(shapes.HOLDS_CLOCK)


def _times(column: Column, table: Table) -> _Doubt | None:
    title, kind = title_of(column.title), table.vocabulary.name
    if _is_history(column):
        return None
    if column.is_mostly(shapes.DATE):
        return _days(column, table)
    if _holds_clock_times(column):
        both, opens, closes = _BOUNDS[kind]
        field = opens if title.ideas & {"open", "start"} or title.words[-1:] == ("in",) else closes
        if column.is_mostly(shapes.HOLDS_RANGE) and not column.is_mostly(shapes.CLOCK):
            field = "" if "closed" in title.words else both
        return _Doubt("holds clock times", "breaks" if "break" in title.ideas and kind == "fleet" else field)
    timed = PER_HOUR.get(title.any_unit, 0) >= 1 and title.any_unit not in ("m", "s")
    timed = timed or "time" in title.ideas or "duration" in title.words
    field = "service_time" if kind == "places" else ""
    is_time = column.is_mostly(shapes.DURATION) or (timed and column.is_mostly(shapes.NUMBER))
    if is_time and field not in table.columns and not column.has(shapes.NO_VISIT):
        return _Doubt("holds times", field)
    return None


def _state(column: Column) -> _Doubt | None:
    title = title_of(column.title)
    is_status = title.ideas == {"status"}
    if column.has(shapes.INACTIVE) and (is_status or len(column.values) > 1):
        return _Doubt(f"says that some rows are {next(filter(shapes.INACTIVE.fullmatch, column.sample))}", "active")
    if is_status and len(column.values) > 1 and not all(map(shapes.ACTIVE.fullmatch, column.sample)):
        return _Doubt("may say that some rows are not to be planned", "active")
    if shapes.INACTIVE.fullmatch(" ".join(title.words)) and any(map(shapes.FLAGS.get, column.sample)):
        return _Doubt("may say that some rows are not to be planned")
    return None


def _names(column: Column, table: Table, facts: Facts) -> _Doubt | None:
    """Cells that name what the other table has."""
    title = " ".join(title_of(column.title).words)
    if column.is_mostly(shapes.FLAG) and title in (facts.needs if table.vocabulary is FLEET else facts.skills):
        return _Doubt("is named like a skill; list skills by name in one column", "skills")
    if not column.is_mostly(shapes.WORDS) or "record" in (ideas := title_of(column.title).ideas):
        return None
    names = {name for text in column.values for name in names_in(text)}
    if table.vocabulary.name == "fleet":
        if len(facts.depots) > 1 and column.values <= facts.depots and not table.columns.get("depot"):
            return _Doubt("names depots", "depot")
        if names & (facts.needs - facts.skills) or ("skill" in ideas and facts.needs):
            return _Doubt("names skills", "skills")
        if len(facts.regions) > 1 and names <= facts.regions:
            return _Doubt("names regions; to keep a vehicle to its own, make them skills in both tables", "skills")
        return None
    if names <= facts.vehicles:
        return _Doubt("names vehicles", "vehicle")
    if (names & facts.skills and not facts.needs) or "skill" in ideas:
        return _Doubt("names skills", "skills")
    if len(facts.depots) > 1 and column.values <= facts.depots and len(column.texts) > len(facts.depots):
        return _Doubt("names depots; to keep a customer to its own, make them skills in both tables", "skills")
    ids = table.columns["id"].cells if "id" in table.columns else column.cells
    if column.values <= facts.customers and all(cell != own for cell, own in zip(column.cells, ids, strict=True)):
        return _Doubt("names other places", "shipment_to") if not ideas & {"id", "parent", "bill", "billing"} else None
    return _Doubt("is named like a rule", "windows") if "window" in ideas else None


def _loads(column: Column, table: Table, others: Sequence[Column], facts: Facts) -> _Doubt | None:
    is_fleet, title = table.vocabulary is FLEET, title_of(column.title)
    ideas = title.ideas | ideas_of(title.bracketed)
    named = any(meaning.field in LOADS and meaning.rank != CUED for meaning in table.vocabulary.meanings(column.title))
    if column in table.claims.get("id", []):
        return None
    if column.is_quantity or (named and column.is_mostly(shapes.STARTS_WITH_DIGIT) and "money" not in ideas):
        if facts.lacks_demands and not is_fleet:
            return _Doubt("holds quantities, and the fleet has a capacity while nobody has a demand", "demand")
        if facts.lacks_capacities and is_fleet and not ideas & _NO_CAPACITY:
            return _Doubt("holds quantities, and customers have loads while no vehicle has a capacity", "capacity")
    if is_fleet and _is_spare_load(column, table) and ("max" in ideas or column.rank <= CLEAR):
        for other in others:
            if other.is_quantity and other.rank == CUED:
                return _Doubt(f"may be the room for {other.title!r}", "capacity (DIMENSION)")
    return None


def _is_spare_load(column: Column, table: Table) -> bool:
    """Whether it is named like a load, and has no partner in the other table."""
    return any(column in table.claims.get(field, []) for field in LOADS)


def _limits(column: Column, table: Table) -> _Doubt | None:
    """Numbers under a title that speaks of a rule."""
    title, kind = title_of(column.title), table.vocabulary.name
    if _is_spare_load(column, table):
        return None
    settled = (*table.columns, *LOADS, "id", "kind", "lat_lon", "is_depot", "x", "y", "lat", "lon")
    for meaning in table.vocabulary.meanings(column.title) if title.words != ("length",) else ():
        shape = shapes.HOLDS_DIGIT if meaning.field == "windows" else shapes.STARTS_WITH_DIGIT
        if (
            meaning.field not in settled
            and (meaning.rank != CUED or meaning.field == "service_time")
            and column.is_mostly(shape)
        ):
            return _Doubt("is named like a rule", meaning.field)
    if not column.is_mostly(shapes.NUMBER) or title.ideas & {"record", "tank", "engine"} or column.values <= {"0"}:
        return None
    if kind == "fleet" and title.ideas - {"driving", "extra", "battery"} in _FLEET_RULES:
        return _Doubt("is named like a rule")
    if "money" in title.ideas or title.ideas == {"fuel", "max"}:
        return None
    if title.words[:1] in (("min",), ("minimum",)) and title.words[1:] != ("order",):
        return _Doubt("looks like a limit")
    for cue, field in table.vocabulary.cues:
        if len(cue) > 1 and cue <= title.ideas and field not in settled and "id" not in cue:
            return _Doubt("is named like a rule", field)
    for idea, field in _RULES[kind].items():
        if idea in title.ideas and field not in table.columns and "id" not in title.ideas:
            return _Doubt("is named like a rule" if field else "looks like a limit", field)
    return None


def _twin(column: Column, others: Sequence[Column]) -> _Doubt | None:
    """A column that both tables have, such as `Tail lift`, says which vehicle suits which customer."""
    stem = _stem(column)
    if not stem or title_of(column.title).ideas & {"id", "money", "record", "status", "date", "type", "label"}:
        return None
    for other in others:
        if _stem(other) == stem and other.sample:
            if column.is_mostly(shapes.FLAG) and other.is_mostly(shapes.FLAG):
                return _Doubt("the other table has it too; if it is a need, make it a skill", "skills")
            if column.is_quantity and other.is_quantity:
                return _Doubt("the other table has it too, so it may be a load or a limit")
            if len(column.values | other.values) > 1 and column.values & other.values:
                return _Doubt("the other table has it too; if it is a need, make it a skill", "skills")
    return None


def _stem(column: Column) -> set[str]:
    ideas = title_of(column.title).ideas - {"max", "needs", "need", "requires", "has", "is"}
    return {spelling(idea).removesuffix("s") for idea in ideas - {"load"}}
