"""Converters that check and freeze the fields of records. `None` always means the field's default."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from vrpfn.model._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Window = tuple[float, float]
WindowLike = Iterable[float | None]
Load = Any
"""A number or, where it was given so, a read-only mapping from dimension to number."""
LoadLike = float | Mapping[str, float | None]
Value = TypeVar("Value")

LARGEST = 1e15  # beyond it a float no longer holds whole numbers with room for sums
ALWAYS: Window = (0.0, math.inf)


def field(convert: Callable[[Any, str], Any], **options: Any) -> Any:
    """An attrs field whose converter takes the value and the field's name, and whose errors name the record."""

    def run(value: Any, record: Any, attribute: Any) -> Any:
        if value is None and attribute.default is not attrs.NOTHING:
            value = attribute.default
            if value is None:
                return None
        try:
            return convert(value, attribute.name)
        except InputError as error:
            owner = getattr(record, "id", None)
            if owner is None:
                raise
            kind = type(record).__name__.lower().replace("vehicle", "vehicle ")
            raise InputError(f"{kind} {owner!r}: {error}") from None

    return attrs.field(converter=attrs.Converter(run, takes_self=True, takes_field=True), **options)


def widely_typed(record: type[Value]) -> type[Value]:
    """Give a record with `init=False` its usual constructor. Type checkers see the wider one that it declares."""
    constructor = record.__attrs_init__  # type: ignore[attr-defined]
    constructor.__name__, constructor.__qualname__ = "__init__", f"{record.__name__}.__init__"
    record.__init__ = constructor  # type: ignore[method-assign]
    return record


def real(value: Any, name: str) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{name} must be a number, not {value!r:.40}")
    if not abs(value) <= LARGEST:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number of at most {LARGEST:g} in size, not {value!s:.40}")
    return float(value) + 0.0


def amount(value: Any, name: str) -> float:
    number = real(value, name)
    if number < 0:
        raise InputError(f"{name} must not be negative, but is {number:g}")
    return number


def positive(value: Any, name: str) -> float:
    number = amount(value, name)
    if number < 1 / LARGEST:
        raise InputError(f"{name} must be above zero")
    return number


def limit(value: Any, name: str) -> float:
    """An amount, where infinity means no limit."""
    return math.inf if isinstance(value, float) and value == math.inf else amount(value, name)


def whole(value: Any, name: str) -> int:
    number = amount(value, name)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {number:g}")
    return int(number)


def within(value: Any, name: str, low: float, high: float = LARGEST) -> Any:
    """A number in a closed range; a whole one if `low` is an `int`."""
    number = whole(value, name) if isinstance(low, int) else real(value, name)
    if not low <= number <= high:
        bounds = f"at least {low:g}" if high == LARGEST else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {bounds}, not {number:g}")
    return number


def text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {value!r:.40}")
    return str(value)


def label(value: Any, name: str) -> str:
    """A name that is not empty; whole numbers are taken as their digits."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not text(value, name):
        raise InputError(f"{name} must not be empty")
    return str(value)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r:.40}")
    return bool(value)


def one_of(*choices: str) -> Callable[[Any, str], str]:
    def convert(value: Any, name: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r:.40}")
        return value

    return convert


def items(value: Any, name: str) -> tuple[Any, ...]:
    if type(value) is tuple:
        return value
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise InputError(f"{name} must be a list, not {value!r:.40}")
    return tuple(value)


def records(kind: type) -> Callable[[Any, str], tuple[Any, ...]]:
    def convert(value: Any, name: str) -> tuple[Any, ...]:
        found = items(value, name)
        for item in found:
            if not isinstance(item, kind):
                raise InputError(f"{name} must hold {kind.__name__} records, not {item!r:.40}")
        return found

    return convert


def window(value: Any, name: str) -> Window:
    pair = items(value, name)
    if len(pair) != 2:
        raise InputError(f"{name} must be a pair [earliest, latest], not {value!r:.40}")
    opens = 0.0 if pair[0] is None else amount(pair[0], name)
    closes = math.inf if pair[1] is None else limit(pair[1], name)
    if opens > closes:
        raise InputError(f"{name} [{opens:g}, {closes:g}] is reversed: it closes before it opens")
    return opens, closes


def windows(value: Any, name: str) -> tuple[Window, ...]:
    pairs = items(value, name)
    if any(isinstance(pair, numbers.Real) for pair in pairs):
        raise InputError(f"{name} must be a list of [earliest, latest] pairs, such as [[0, 15]], not {value!r:.40}")
    return tuple(window(pair, name) for pair in pairs)


class Named(Mapping[str, Value]):
    """A read-only, hashable mapping from names."""

    __slots__ = ("_values",)

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


NO_NAMES: Named[Any] = Named({})


def named(convert: Callable[[Any, str], Value]) -> Callable[[Any, str], Named[Value]]:
    """Converts each entry of a mapping, and drops those that are `None`."""

    def convert_all(value: Any, name: str) -> Named[Value]:
        if value is NO_NAMES:
            return value
        if not isinstance(value, Mapping):
            raise InputError(f"{name} must map names to values, not {value!r:.40}")
        return Named({label(k, name): convert(v, f"{name}[{k!r}]") for k, v in value.items() if v is not None})

    return convert_all


def load(value: Any, name: str) -> Load:
    return amount(value, name) if type(value) is float or not isinstance(value, Mapping) else named(amount)(value, name)


def load_limit(value: Any, name: str) -> Load:
    return named(limit)(value, name) if isinstance(value, Mapping) else limit(value, name)


def labels(value: Any, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(label(item, f"each of {name}") for item in items(value, name)))


def at_least_one(value: Any, name: str) -> int:
    return within(value, name, 1)


def rates(value: Any, name: str) -> Named[float]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must map service types to rates, not {value!r:.40}")
    found = {label(k, name): math.inf if v is None else limit(v, f"{name}[{k!r}]") for k, v in value.items()}
    for service_type, rate in found.items():
        if 0 < rate < math.inf:
            positive(rate, f"{name}[{service_type!r}]")
    return Named(found)


def locked(array: Any, dtype: Any = np.float64) -> Any:
    """A copy of the array that cannot be made writable again."""
    source = np.asarray(array, dtype=dtype)
    return np.frombuffer(source.tobytes(), dtype=dtype).reshape(source.shape)


def matrix(value: Any, name: str) -> Floats:
    """A square matrix, where `None` or infinity marks an arc that cannot be used."""
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "fiu"):
        rows = [items(row, f"{name} row {i + 1}") for i, row in enumerate(items(value, name))]
        for i, row in enumerate(rows):
            if len(row) != len(rows):
                raise InputError(f"{name} has {len(rows)} rows, but row {i + 1} has {len(row)} entries")
        value = np.array([_matrix_row(row, name, i) for i, row in enumerate(rows)]).reshape(len(rows), len(rows))
    if value.ndim != 2 or value.shape[0] != value.shape[1]:
        raise InputError(f"{name} must be a square matrix, not of shape {value.shape}")
    for i, j in np.argwhere(~((value >= 0) & ((value <= LARGEST) | (value == math.inf))))[:1]:
        amount(float(value[i, j]), f"{name} row {i + 1}, column {j + 1}")
    return locked(value + 0.0)


def _matrix_row(row: tuple[Any, ...], name: str, i: int) -> Any:
    kinds = set(map(type, row))
    if kinds <= {float} or (kinds <= {float, int} and max(map(abs, row)) <= LARGEST):
        return np.array(row, dtype=np.float64)
    return [math.inf if v is None else limit(v, f"{name} row {i + 1}, column {j + 1}") for j, v in enumerate(row)]


def matrix_key(value: Floats | None) -> bytes | None:
    """What a matrix compares and hashes by."""
    return None if value is None else value.tobytes()
