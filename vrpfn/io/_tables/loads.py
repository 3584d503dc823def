"""Which columns of goods count against which capacities."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from vrpfn.io._messages import located
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables.claims import both_mean
from vrpfn.io._tables.columns import CHOSEN, CLEAR, CUED, OWN, VAGUE, Column, column_option, ignore_option
from vrpfn.io._tables.table import Record, Table
from vrpfn.io._tables.titles import title_of
from vrpfn.io._tables.vocabularies import LOADS
from vrpfn.io._units import LOAD_UNITS, MEASURES, measure_of
from vrpfn.model import InputError

_CENTS = re.compile(r".*[.,]\d\d?")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+3?)")


class _Load(NamedTuple):
    table: Table
    field: str
    column: Column
    unit: str  # such as `kg`, or only `weight`; empty if nothing says

    @property
    def measure(self) -> str:
        return measure_of(self.unit)

    @property
    def may_be_money(self) -> bool:
        return (
            self.field == "demand"
            and self.column.rank == VAGUE
            and title_of(self.column.title)[:2] == (("amount",), ())
        )

    @property
    def rank(self) -> int:
        return CUED if self.may_be_money else self.column.rank


_Dimension = dict[str, _Load]  # by field


def settle(tables: Sequence[Table], known: Sequence[str], *, limited: bool) -> tuple[str, ...]:
    """Give the tables their columns of loads, and name the dimensions if there are several.

    A JSON file among the inputs may have `known` dimensions, and `limited` vehicles.
    """
    loads = [
        _load(table, field, column) for table in tables for field in LOADS for column in table.claims.get(field, [])
    ]
    if not (limited or any(load.field == "capacity" for load in loads)):
        loads = [load for load in loads if load.column.rank != CUED]
    dimensions = _fitted(loads, known) if known else _found(loads)
    names = list(known) or [_name(dimension) for dimension in dimensions]
    for name, dimension in zip(names, dimensions, strict=True):
        _check(dimension, name, [other for other in dimensions if other is not dimension and not known])
        for load in dimension.values():
            load.column.unit = load.unit
            load.table.columns[f"{load.field} ({name})" if len(names) > 1 else load.field] = load.column
    return tuple(names) if len(names) > 1 else tuple(known)


def number(table: Table, key: str, cell: Cell) -> float:
    """A load, with or without its column's unit after it."""
    if isinstance(cell, str) and (match := _WITH_UNIT.fullmatch(text_of(cell).lower())) and match[2] in LOAD_UNITS:
        unit = table.columns[key].unit
        if LOAD_UNITS[match[2]] != LOAD_UNITS.get(unit):
            raise InputError(f"{key} {text_of(cell)!r:.40} is not in {unit}, as its column is; use one unit")
        cell = match[1]
    return table.numbers.read(cell, key)


def gather(record: Record) -> None:
    """Put the dimensions of each load together, under its field."""
    for key in [key for key in record if key.partition(" (")[0] in LOADS and key not in LOADS]:
        field, _, name = key.partition(" (")
        value = record.pop(key)
        if value is not None:
            record.setdefault(field, {})[name.removesuffix(")")] = value


def _load(table: Table, field: str, column: Column) -> _Load:
    typed = (match[2] for text in column.sample if (match := _WITH_UNIT.fullmatch(text)) and match[2] in LOAD_UNITS)
    words = title_of(column.title).words
    named = (word for word in words if word in MEASURES or (word in LOAD_UNITS and len(word) > 1))
    return _Load(table, field, column, column.unit or next(typed, "") or next(named, ""))


def _found(loads: list[_Load]) -> list[_Dimension]:
    """Columns that say what they measure pair up first, then the best of the rest."""
    room = {load.measure for load in loads if load.field == "capacity"}
    shared = [
        measure
        for measure in dict.fromkeys(load.measure for load in loads if load.field != "capacity")
        if measure and measure in room
    ]
    rest = [load for load in loads if load.measure not in shared]
    if len(shared) == 1 and (rivals := _overruled([load for load in loads if load.measure in shared], rest)):
        return _found([load for load in loads if load not in rivals])
    dimensions = [_best_of([load for load in loads if load.measure == measure]) for measure in shared]
    demands, capacities = ([load for load in rest if load.field == field] for field in ("demand", "capacity"))
    if not shared:
        dimensions.append(_best_of(demands + capacities))
    elif demands and capacities:
        dimensions += _last_pair(demands, capacities)
    for load in sorted(rest, key=lambda load: load.rank):
        if not any(load in dimension.values() for dimension in dimensions):
            _place(load, dimensions)
    # The first dimension is that of the first demand, and is the one that plans and rates count in.
    return sorted(filter(None, dimensions), key=lambda found: found["demand"].column.at if "demand" in found else 1e9)


def _overruled(paired: list[_Load], rest: list[_Load]) -> list[_Load]:
    """A column that is called just `demand` or `capacity`, and has no other partner, beats one such as `Weight`."""
    for field, partner in (("demand", "capacity"), ("capacity", "demand")):
        rivals = [load for load in paired if load.field == field]
        if not rivals or any(load.rank <= CLEAR for load in rivals) or any(load.field == partner for load in rest):
            continue
        title = rivals[0].column.title
        # A vehicle's bare `Weight` may be its own, so there `Max load` will do too.
        rank = CLEAR if field == "capacity" and "max" not in title_of(title).ideas else OWN
        for plain in rest:
            if plain.field == field and CHOSEN < plain.rank <= rank and not plain.unit:
                advice = f"for {title!r}, add {column_option(field, title)}"
                plain.table.warn(f"the {field} is {plain.column.title!r}; {advice}")
                return rivals
    return []


def _best_of(loads: list[_Load]) -> _Dimension:
    """Each field's surest column. Of two in different units, that is the one in the other table's unit."""
    found = {}
    for field in dict.fromkeys(load.field for load in loads):
        units = {LOAD_UNITS.get(load.unit) for load in loads if load.field != field} - {None}
        ranked = [(load.rank, LOAD_UNITS.get(load.unit) not in units, load) for load in loads if load.field == field]
        (*order, first), *others = sorted(ranked, key=lambda entry: entry[:2])
        for *other_order, other in others[:1]:
            own_dimension = other.rank <= OWN and other.measure != first.measure
            if not own_dimension and (other_order == order or (other.rank == CLEAR and other.measure == first.measure)):
                with located(first.table.source):
                    raise both_mean(field, first.column, other.column)
        found[field] = first
    return found


def _last_pair(demands: list[_Load], capacities: list[_Load]) -> list[_Dimension]:
    """Beside dimensions that both tables name, two more columns make one only if their titles leave no doubt."""
    demand, capacity = (min(loads, key=lambda load: load.rank) for loads in (demands, capacities))
    if not (demand.unit and capacity.unit) and max(demand.rank, capacity.rank) <= CLEAR:
        return [_best_of(demands + capacities)]
    if not capacity.unit and capacity.rank <= CLEAR and not demand.may_be_money:
        name, title = demand.unit or "units", capacity.column.title
        both = f"{column_option(f'capacity ({name})', title)} {column_option(f'demand ({name})', demand.column.title)}"
        advice = f"If so, add {both}; if not, {ignore_option(demand.column.title)}"
        raise InputError(f"{capacity.table.source}: is {title!r} the room for {demand.column.title!r}? {advice}")
    return []


def _place(load: _Load, dimensions: list[_Dimension]) -> None:
    """A column that found no partner joins a dimension, makes its own, or, if its title is vague, stays unused."""
    main = load.field in ("demand", "capacity")
    free = [dimension for dimension in dimensions if load.field not in dimension]
    measures = [{other.measure for other in dimension.values()} - {""} for dimension in free]
    alike = [dimension for dimension, found in zip(free, measures, strict=True) if found == {load.measure} - {""}]
    alike += [dimension for dimension, found in zip(free, measures, strict=True) if load.measure in found]
    if not alike and (not load.unit or measures == [set()]) and (not main or load.rank <= CLEAR):
        alike = free[:1]
        if len(dimensions) > 1 and alike:
            load.table.warn(f"{load.column.title!r} names no dimension, so it counts as {_name(alike[0])}")
    if alike:
        alike[0][load.field] = load
    elif load.rank <= OWN or (load.unit and not main):
        for dimension in dimensions:
            if load.field in dimension and dimension[load.field].measure == load.measure:
                with located(load.table.source):
                    raise both_mean(load.field, dimension[load.field].column, load.column)
        dimensions.append({load.field: load})


def _fitted(loads: list[_Load], known: Sequence[str]) -> list[_Dimension]:
    """The columns of each dimension that a JSON file has named. A column that names none is of the first."""
    measures = [measure_of(title_of(f"({name})").unit) for name in known]
    for load in loads:
        if load.unit and load.measure not in measures and load.rank <= CLEAR and len(known) > 1:
            raise InputError(
                f"{load.table.source}: {load.column.title!r} is none of the dimensions, {', '.join(known)}"
            )
    found = []
    for at, measure in enumerate(measures):
        plain = [load for load in loads if at == 0 and (not load.unit or len(known) == 1)]
        found.append(_best_of(plain) | _best_of([load for load in loads if load.measure == measure]))
    return found


def _name(dimension: _Dimension) -> str:
    units = [load.unit for load in dimension.values() if load.unit]
    return next((unit for unit in units if unit in LOAD_UNITS), units[0] if units else "load")


def _check(dimension: _Dimension, name: str, others: list[_Dimension]) -> None:
    """Loads are not converted, so the titles must agree where they say what they count."""
    stated = sorted((load for load in dimension.values() if load.unit), key=lambda load: load.field != "capacity")
    for first, load in ((stated[0], load) for load in stated[1:]):
        units = LOAD_UNITS.get(first.unit), LOAD_UNITS.get(load.unit)
        if all(units) and units[0] != units[1]:
            fault = f"{first.field} is in {units[0]}, but {load.field} is in {units[1]}"
            raise InputError(f"{first.table.source}: {fault}; use one unit, or give each a column in both tables")
        if first.measure != load.measure:
            first.table.warn(
                f"{first.field} ({first.unit}) and {load.field} ({load.unit}) are compared as if in one unit"
            )
    for load in dimension.values():
        if "capacity" not in dimension and any("capacity" in other for other in others):
            load.table.warn(f"no vehicle has a capacity in {name}, so {load.column.title!r} limits nothing")
        if load.may_be_money and "capacity" in dimension:
            _doubt_money(load.table, load.column)


def _doubt_money(table: Table, column: Column) -> None:
    """`Amount` may be a price: more so with cents, and beside another column of quantities."""
    rival = next((other for other in table.unused if other is not column and other.is_quantity), None)
    has_cents = column.is_mostly(_CENTS)
    if rival and has_cents:
        options = " or ".join(column_option("demand", title) for title in (rival.title, column.title))
        raise InputError(f"{table.source}: {column.title!r} looks like money; choose the demand with {options}")
    if rival or has_cents:
        option = column_option("demand", rival.title) if rival else ignore_option(column.title)
        table.warn(f"{column.title!r} is taken as the demand; if it is money, add {option}")
