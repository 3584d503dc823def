"""Where the depots are: said by the user, marked in the table, or named by the fleet."""

import math
import re
import shlex
from collections.abc import Collection, Sequence
from statistics import median

from vrpfn.io._messages import check_unique, located, log
from vrpfn.io._tables import places, shapes
from vrpfn.io._tables.names import Ids
from vrpfn.io._tables.places import Entry
from vrpfn.io._tables.table import Table, listed
from vrpfn.model import Depot, InputError

_POINT = re.compile(r"([-+]?\d+\.?\d*) *, *([-+]?\d+\.?\d*)")
_REGION = 5  # degrees that one plan's places may span, where x and y might be degrees


def divide(
    table: Table, entries: Sequence[Entry], said: Sequence[str | Depot], homes: Collection[str]
) -> list[Depot | Entry]:
    """The places in the file's order, after any depots that have no row. What the user `said` overrules the table."""
    ids = Ids("places", [entry.id for entry in entries])
    with located(table.source):
        chosen = {ids.find(table, "--depot", name) for name in said if isinstance(name, str)}
    found: list[Depot | Entry] = [depot for depot in said if isinstance(depot, Depot)]
    replaced = {depot.id for depot in said if isinstance(depot, Depot)}
    marked = [bool(entry.record.get("is_depot")) for entry in entries]
    if not any(marked):
        marked = [entry.id.lower() == "depot" for entry in entries]
    if not any(marked) and not said:
        marked = [entry.id.casefold() in homes for entry in entries]
        if any(marked):
            log.info(f"{table.source}: no row is marked as a depot, so the depots are those that the fleet names")
    dropped = []
    rows: dict[str, list[tuple[str, str]]] = {"depot": [], "customer": []}
    for entry, is_marked in zip(entries, marked, strict=True):
        if entry.id in chosen or (is_marked and not said):
            with located(f"{table.source}: {entry.row}"):
                found.append(places.depot(entry, chosen=entry.id in chosen))
            rows["depot"].append((entry.row, entry.id))
        elif (is_marked or entry.id in replaced) and not entry.has_work:
            dropped += [repr(entry.id)] * (entry.id not in replaced)
        else:
            found.append(entry)
            rows["customer"].append((entry.row, entry.id))
    with located(table.source):
        for noun, ids_by_row in rows.items():
            check_unique(noun, ids_by_row)
    if dropped:
        table.warn(f"the depots are those that were given, so {listed(dropped)} is left out")
    return found


def as_said(
    texts: Sequence[str], entries: Sequence[Entry], labels: Collection[str], *, degrees: bool
) -> tuple[list[str | Depot], bool]:
    """Each `--depot` as a row's id or a new depot, and whether it shows that x and y are degrees."""
    ids = Ids("places", [entry.id for entry in entries])
    points = [(record["x"], record["y"]) for _, _, record in entries if None not in map(record.get, "xy")]
    found: list[str | Depot] = []
    for text in texts:
        if text in ids or not (match := _POINT.fullmatch(text)):
            found.append(Depot(text) if text not in ids and text.casefold() in labels else text)
            continue
        first, second = float(match[1]), float(match[2])
        if not degrees and points:
            centre = [median(axis) for axis in zip(*points, strict=True)]
            degrees = look_like_degrees(points) and math.dist((second, first), centre) < min(
                _REGION, math.dist((first, second), centre)
            )
            log.info(f"--depot {text} is taken as {'LAT,LON, and y and x likewise' if degrees else 'X,Y'}")
        if degrees and (abs(first) > 90 or abs(second) > 360):
            raise InputError(f"--depot {text} is not a point on the globe; give the latitude first")
        name = "depot" if len(texts) == 1 else f"depot {len(found) + 1}"
        found.append(Depot(name, *((second, first) if degrees or not points else (first, second))))
    return found, degrees


def look_like_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Points with decimals that lie close together, and far from the origin."""
    xs, ys = zip(*points, strict=True)
    close = max(max(xs) - min(xs), max(ys) - min(ys)) < _REGION
    return close and _REGION < min(map(abs, ys)) <= 90 and max(map(abs, xs)) <= 180 and any(y % 1 for y in ys)


def missing(table: Table, entries: Sequence[Entry]) -> InputError:
    """The refusal where there is no depot, with the likeliest row."""
    likely = [entry for entry in entries if any(map(shapes.DEPOT.fullmatch, entry.id.lower().split()))]
    idle = [entry for entry in entries if not entry.has_work]
    guess = next(iter(likely or (idle if len(idle) == 1 else [])), None)
    return InputError(
        f"{table.source}: no row is a depot; name one with --depot {shlex.quote(guess.id) if guess else 'ID'}, give "
        "its place with --depot LAT,LON or a table of depots with --depots FILE, or type 'depot' in a column 'kind'"
    )
