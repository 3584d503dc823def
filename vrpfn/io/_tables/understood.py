"""Telling the user which column became which field, in what unit."""

from vrpfn.io._messages import log
from vrpfn.io._tables import shapes
from vrpfn.io._tables.columns import Column
from vrpfn.io._tables.dates import MOMENTS
from vrpfn.io._tables.table import Table, field_of
from vrpfn.io._tables.vocabularies import LOADS
from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import KILOMETRES, KILOMETRES_AN_HOUR

_LENGTHS_OF_TIME = ("service_time", "max_duration", "overtime_after", "reload_time", "break_duration")
_TIME_UNITS = {1.0: "hours", 60.0: "minutes", 3600.0: "seconds", 1 / 24: "days"}


def show(table: Table, *, in_hours: bool, in_kilometres: bool) -> None:
    time = "hour" if in_hours else "unit of time"
    length = "km" if in_kilometres else "unit of distance"
    lines = [("column", "field", "unit")]
    for key, column in sorted(table.columns.items(), key=lambda item: (item[1].at < 0, item[1].at)):
        title = f"{column.title} (in each row)" if column.at < 0 else " ".join(column.title.split())
        lines.append((title[:40], field_of(key), _unit(key, column, time, length)))
    if "id" not in table.columns and "id" in table.vocabulary.fields:
        lines.insert(1, ("(none: rows count from 1)", "id", ""))
    lines += [(" ".join(column.title.split())[:40], "(ignored)", "") for column in table.ignored]
    titles, fields = (max(len(line[at]) for line in lines) for at in (0, 1))
    body = "\n".join(f"  {title:{titles}}  {field:{fields}}  {unit}".rstrip() for title, field, unit in lines)
    log.info(f"{table.source} is read as follows:\n{body}")
    if unused := table.unused:
        names = ", ".join(repr(column.title) if column.title else f"number {column.at + 1}" for column in unused)
        table.warn(f"these columns are not used: {names}")


def _unit(key: str, column: Column, time: str, length: str) -> str:
    field = field_of(key)
    if field in LOADS:
        return key.partition(" (")[2].removesuffix(")") or column.unit.replace("payload", "weight")
    if field in MOMENTS and column.has(shapes.HOLDS_CLOCK):
        return "clock time"
    if field in (*MOMENTS, *_LENGTHS_OF_TIME):
        if column.unit in PER_HOUR:
            return _TIME_UNITS[PER_HOUR[column.unit]]
        typed = column.is_mostly(shapes.DURATION) or column.is_mostly(shapes.CLOCK)
        return "as in each cell" if typed else "hours" if time == "hour" else "units of time"
    if field in ("speed", "max_distance") and column.unit in KILOMETRES | KILOMETRES_AN_HOUR:
        return column.unit.replace("kmh", "km/h")
    units = {
        "speed": "as in each cell" if column.has(shapes.WORDS) else f"{length} per {time}",
        "max_distance": "as in each cell" if column.has(shapes.WORDS) else length,
        "distance_cost": f"per {length}",
        "time_cost": f"per {time}",
        "late_cost": f"per {time} late",
        "overtime_cost": f"per {time}, on top of time_cost",
        "fixed_cost": "per vehicle used",
        "prize": "paid if it is left out",
    }
    return "degrees" if field.endswith(("lat", "lon")) else units.get(field, "")
