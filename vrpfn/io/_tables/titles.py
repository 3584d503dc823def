"""What a column's title says: its words, the ideas behind them, and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import CURRENCIES, KILOMETRES, KILOMETRES_AN_HOUR, LOAD_UNITS, MEASURES, spelling

_UNITS = {*PER_HOUR, *KILOMETRES_AN_HOUR, *LOAD_UNITS, *KILOMETRES, *CURRENCIES, "deg"}
# Each idea, and the other words for it.
_IDEAS = {
    word: idea
    for idea, words in {
        "open": "opens opening business",
        "start": "starts starting begin begins from after earliest ready leave leaves departure earlier von ab",
        "end": "ends ending close closes closing latest until till to by before deadline finish cutoff cut later bis",
        "time": "times",
        "overtime": "",
        "window": "windows tw slot slots timeslot timewindow appointment",
        "duration": "hours hrs minutes mins seconds length",
        "hour": "hourly hr h minute",
        "day": "daily",
        "km": "kms kilometre kilometres kilometer kilometers mile miles mi distance mileage",
        "max": "maximum limit most capacity cap space spaces",
        "cost": "costs rate wage wages pay charge fee",
        "penalty": "fine",
        "late": "lateness tardiness delay",
        "skip": "skipping unserved defer deferral postpone",
        "load": " ".join(["demand demands qty quantity", *(unit for unit in LOAD_UNITS if len(unit) > 1), *MEASURES]),
        "pickup": "pickups collect collection collections empties empty returns backhaul",
        "service": "unloading unload dwell handling onsite",
        "skill": "skills qualification qualifications certification certifications competence capabilities",
        "break": "breaks lunch rest pause",
        "stop": "stops drop drops visits jobs deliveries orders customers calls",
        "vehicles": "vans trucks lorries drivers",
        "trip": "trips rounds runs",
        "reload": "reloads reloading turnaround",
        "depot": "depots home base warehouse yard",
        "lat": "latitude",
        "lon": "lng long longitude",
        "id": "ids code ref reference no nr num number key name",
        "contact": "phone telephone tel mobile cell fax email mail address addr street road house postcode post postal "
        "zip city town county state country url website note notes remark remarks comment comments instruction "
        "instructions description details info message",
        "record": "created updated modified ordered placed received booked entered added since first last previous "
        "invoiced registered joined born birthday birth year timestamp",
        "money": " ".join(
            ["price value invoice invoices payment credit revenue sales balance vat tax discount cod", *CURRENCIES]
        ),
    }.items()
    for word in [idea, *words.split()]
}
_IDEAS |= dict.fromkeys(("g", "l", "t"), "load")
_CONTACT = re.compile("tele[fp]|add?res|direcc|indirizz|strass|hausn|bemerk|remarq|comm?ent|observa")  # in any language
FILLERS = frozenset(
    "a an the of for at in on per s total gross net required requested needed preferred estimated est expected "  # noqa: SIM905
    "planned average avg customer client order job visit delivery deliver arrive arrival location site geo gps coord "
    "coordinate position deg degrees vehicle van truck driver route work working allowed permitted".split()
)


class Title(NamedTuple):
    words: tuple[str, ...]  # without case or accents, up to any bracket
    bracketed: tuple[str, ...]
    unit: str  # the brackets' content, as `spelling` leaves it

    @property
    def readings(self) -> list[tuple[str, str]]:
        """Each way to take it as a name and a unit: `Service time min` is also `servicetime` in `min`."""
        found = [("".join(self.words), self.unit)]
        if len(self.words) > 1 and self.words[-1] in _UNITS:
            found.append(("".join(self.words[:-1]).removesuffix("in"), self.words[-1]))
        return found

    @property
    def ideas(self) -> frozenset[str]:
        return ideas_of(self.words)

    @property
    def phrases(self) -> set[frozenset[str]]:
        """Its ideas: with and without a unit at its end, and with what is in brackets, as in `Pay (per hour)`."""
        spellings = [self.words, self.words + self.bracketed]
        if len(self.words) > 1 and self.words[-1] in _UNITS:
            spellings.append(self.words[:-1])
        return {ideas_of(word for word in words if word not in CURRENCIES) for words in spellings}

    @property
    def is_of_an_id(self) -> bool:
        """As `Pallet no` is, and `No of pallets` is not."""
        return "id" in self.ideas and not (len(self.words) > 1 and self.words[0] in ("no", "nr", "num", "number"))

    @property
    def is_spelt_right(self) -> bool:
        return all(word in _IDEAS or word in FILLERS for word in self.words)

    @property
    def any_unit(self) -> str:
        """The unit in its brackets, or else among its words."""
        return self.unit or next((word for word in reversed(self.words) if word in _UNITS), "")


@lru_cache(maxsize=4096)
def title_of(text: str) -> Title:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    plain = unicodedata.normalize("NFKD", spaced).casefold().replace("km/h", "kmh")
    for sign, name in (("€", " eur "), ("$", " usd "), ("£", " gbp ")):
        plain = plain.replace(sign, name)
    name, _, bracketed = re.sub(r"[\u0300-\u036f]", "", re.sub(r"[\[{]", "(", plain)).partition("(")
    return Title(_words(name), _words(bracketed), spelling(bracketed.removeprefix("in ")))


def ideas_of(words: Iterable[str]) -> frozenset[str]:
    """Without fillers, and without numbers, which only tell columns of one kind apart."""
    return frozenset(
        _IDEAS.get(word) or ("contact" if _CONTACT.match(word) else word)
        for word in words
        if word not in FILLERS and not word.isdigit()
    )


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"m3|[^\W\d_]+|\d+", text))
