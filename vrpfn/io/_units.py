"""The units that people's files state, and signs that a number was meant in another."""

import math

import numpy as np

from vrpfn.io._messages import log
from vrpfn.model import Instance

# Units are spelt here as `spelling` leaves them.
KILOMETRES = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), 1.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1e-3),
}
KILOMETRES_AN_HOUR = {
    f"{length}{joint}{time}": kilometres * times
    for length, kilometres in KILOMETRES.items()
    for times_named, times in (("h hr hour", 1), ("min minute", 60), ("s sec second", 3600))
    for time in times_named.split()
    for joint in ("", "per", "an", "a")
    if (length, times) != ("m", 1)  # miles or metres
} | {"kph": 1.0, "kmph": 1.0, "mph": 1.609344, "mps": 3.6, "knots": 1.852, "kn": 1.852, "kts": 1.852}
LOAD_UNITS = {
    name: names.split()[0]
    for names in (
        "kg kgs kilo kilos kilogram kilograms",
        "t ton tons tonne tonnes",
        "g gram grams",
        "lb lbs pounds",
        "l litre litres liter liters",
        "m3 cbm",
        "pallets pallet",
    )
    for name in names.split()
}
# What a word in a title says that a load measures.
MEASURES = {
    **dict.fromkeys(("kg", "t", "g", "lb", "weight", "mass", "payload"), "weight"),
    **dict.fromkeys(("l", "m3", "volume", "cube"), "volume"),
    **dict.fromkeys(("seats", "passengers"), "seats"),
    **{
        word: things
        for things in ("pallets", "parcels", "packages", "crates", "cases", "cartons", "cages", "totes", "kegs", "bins")
        for word in (things, things[:-1])
    },
    "boxes": "boxes",
}
CURRENCIES = ("eur", "usd", "gbp", "chf", "euro", "euros", "dollars")
FASTEST_FACTOR = 5  # a larger speed is surely in kilometres an hour, not a factor on road times
_LONG_VISIT, _LONG_LEG, _LONG_SHIFT, _LATE_WINDOW = 5, 5, 60, 200  # hours that were probably meant as something else


def spelling(text: str) -> str:
    """Only the letters and digits: `km/h` is `kmh`."""
    return "".join(filter(str.isalnum, text.casefold()))


def measure_of(unit: str) -> str:
    """`kg` and `tonnes` both measure weight; an unknown unit measures itself, in the singular or the plural."""
    return MEASURES.get(LOAD_UNITS.get(unit, unit), unit.removesuffix("s"))


def note_times(source: str, instance: Instance, *, by_clock: bool) -> None:
    """Where times must be hours, point out those that look like minutes or like clock times with no colon."""
    kinds = instance.vehicle_types
    fast = next((kind for kind in kinds if kind.speed > FASTEST_FACTOR), None)
    if by_clock:
        log.info(f"{source}: times are in hours (08:30 is 8.5), and speeds are per hour")
    elif not (fast and instance.metric == "haversine"):
        return
    doubts = []
    if instance.durations is None and (slow := next((kind for kind in kinds if kind.speed == 1), None)):
        unit = "kilometre" if instance.metric == "haversine" else "unit of distance"
        doubts.append(f"vehicle type {slow.id!r} has no speed, so it takes an hour for each {unit}")
    if instance.durations is not None:
        if fast:
            doubts.append(divided_by(fast.id, fast.speed))
        legs = instance.durations[:200]
        if len(legs := legs[(legs > 0) & (legs < math.inf)]) and (leg := np.median(legs)) >= _LONG_LEG:
            doubts.append(_as_hours(leg, f"a typical duration, {leg:g},"))
    if long := next((customer for customer in instance.customers if customer.service_time >= _LONG_VISIT), None):
        doubts.append(_as_hours(long.service_time, f"service_time {long.service_time:g} of {long.id!r}"))
    if tired := next((kind for kind in kinds if _LONG_SHIFT <= kind.max_duration < math.inf), None):
        doubts.append(_as_hours(tired.max_duration, f"max_duration {tired.max_duration:g} of {tired.id!r}"))
    pauses = [
        (kind.id, time) for kind in kinds for time in (kind.reload_time, *(rest.duration for rest in kind.breaks))
    ]
    if pause := next((pause for pause in pauses if pause[1] >= _LONG_VISIT), None):
        doubts.append(_as_hours(pause[1], f"a break or reload of {pause[0]!r}, {pause[1]:g},"))
    if tired := next((kind for kind in kinds if _LONG_SHIFT <= kind.overtime_after < math.inf), None):
        doubts.append(_as_hours(tired.overtime_after, f"overtime_after {tired.overtime_after:g} of {tired.id!r}"))
    windows = [(kind.id, kind.shift) for kind in kinds]
    windows += [(customer.id, (customer.release, customer.due)) for customer in instance.customers]
    windows += [(depot.id, depot.window) for depot in instance.depots]
    windows += [(customer.id, window) for customer in instance.customers for window in customer.windows]
    if late := next(((name, end) for name, ends in windows for end in ends if _LATE_WINDOW <= end < math.inf), None):
        doubts.append(f"the window of {late[0]!r} has {late[1]:g}, read as hours; type a clock time as in 08:30")
    for doubt in doubts:
        log.warning(f"{source}: {doubt}")


def divided_by(vehicle_type: str, speed: float) -> str:
    return (
        f"road times are divided by the speed of vehicle type {vehicle_type!r}, {speed:g}; "
        "leave speed empty or make it a factor such as 0.8, or else load only the distances"
    )


def _as_hours(time: float, what: str) -> str:
    return f"{what} is read as hours; for minutes, type '{time:g} min'"
