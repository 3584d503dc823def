"""What a cell looks like, whatever its column is called. Each pattern matches a whole cell, in lower case."""

import re

from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import KILOMETRES, LOAD_UNITS

Shape = re.Pattern[str]

NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞")
FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "nein", "falsch", "non", "faux", "falso"), False),
}

_DIGITS = r"[-+\u2212'€$£¥ ]*+[.,]?\d[\d.,'\u2019 ]*+(?:e[-+]?\d+)?"
_UNIT = "|".join([*LOAD_UNITS, *KILOMETRES, r"[a-z]+/[a-z]+|[km]m?ph|knots|kn|kts|[€$£¥]|°? ?[nsew]?"])
_NUMBER = rf"{_DIGITS}(?:{_UNIT})|{'|'.join(NO_LIMIT)}"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    rf"|\d\d?[-. ]+{_MONTH}[-, ]*\d{{0,4}}|{_MONTH}\.? \d\d?,? \d{{4}})"
)
_CLOCK = r"\d{1,3}(?:[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?| ?h| uhr)?|(?:\.\d\d)? ?[ap]\.?m\.?)"
_MOMENT = rf"(?:{_DATE}[t, ]+)?{_CLOCK}(?: ?z| utc|(?<=:\d\d:\d\d)[-+][\d:]+)?|{_DATE}t[-+\d:.]+"
_DURATION = rf"(?:\d[\d.,]*+ ?(?:{'|'.join(PER_HOUR)})\.? ?){{1,2}}"
_TIME = rf"(?:{_MOMENT}|{_DURATION}|\d[\d.,]*+)"
_DASH = r" ?(?:[-\u2010-\u2015\u2212]|to|\.\.) ?"

ANY = re.compile(".*", re.DOTALL)
WORDS = re.compile(r"(?!\d+ ?[ap]m$).*[^\W\d]{2}.*|[^\W\d].*", re.DOTALL)
NUMBER = re.compile(_NUMBER)
STARTS_WITH_DIGIT = re.compile(r"\d.*", re.DOTALL)
HOLDS_DIGIT = re.compile(r".*\d.*", re.DOTALL)
FLAG = re.compile("|".join(FLAGS))
POINT = re.compile(r"[(\[]?\s*([-+]?\d+\.\d+)\s*[,; ]\s*([-+]?\d+\.\d+)\s*[)\]]?")
DATE = re.compile(rf"{_DATE}(?: 00:00:00)?|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b\D*")
CLOCK = re.compile(_MOMENT)
STAMP = re.compile(rf"{_DATE}[t, ]+\d.*")
DURATION = re.compile(_DURATION)
NO_VISIT = re.compile(r"[\d.,]+ ?(?:m|days?)")  # metres, or terms of payment
TIME = re.compile(rf"{_MOMENT}|{_DURATION}|{_NUMBER}")
RANGE = re.compile(
    rf"(?!{_DATE}(?:$|[t ][\d:.]+z?$))(?:{_TIME}{_DASH}{_TIME}?|{_DASH}{_MOMENT})(?:\s*[;,|&\na].*)?", re.DOTALL
)
HOLDS_RANGE = re.compile(rf".*\d\D{{0,5}}(?:{_DASH}| and )\d.*", re.DOTALL)
HOLDS_CLOCK = re.compile(rf"(?:.*[^\d:])?{_CLOCK}(?![^\W\dz]).*|[ap]m|mornings?|afternoons?|evenings?", re.DOTALL)
_HOUR = r"(?:0?[5-9]|1\d|2[0-4])(?:[.,]?[0-5]\d)?h?"  # of a working day, with no colon
HOUR = re.compile(_HOUR)
HOURS = re.compile(rf"{_HOUR} ?[-\u2013] ?(?:{_HOUR}|[1-4])|0[5-9][.,]?(?:00|15|30|45)")
CODE = re.compile(r"[+0]\d[\d ]*|\d{7,}|\d{4,5}[1-9]|\d+(?: \d+){2,}")  # a phone number, a postcode, an account
DEPOT = re.compile(r"(?:\w+ )?(?:d[eé]p[oô]t|warehouse)(?: \w)?|hub|base|yard|home|dc|distribution cent(?:re|er)")
CUSTOMER = re.compile("customer|client|stop|delivery|job|order")
COLLECTION = re.compile("pick[- ]?up|collect(?:ion)?|return|backhaul")
KIND = re.compile("|".join(shape.pattern for shape in (DEPOT, CUSTOMER, COLLECTION)))
INACTIVE = re.compile(
    r"cancell?ed|void|deleted|done|delivered|completed?|closed|on hold|postponed|inactive|off|sick|absent"
    r"|unavailable|not available|out of service|(?:in )?(?:repair|maintenance|workshop)|(?:on )?(?:holiday|leave)"
)
ACTIVE = re.compile("active|open|new|ok|ready|confirmed|pending|planned|scheduled|booked|packed|picked|paid|available")
