"""The places and vehicles that an instance is made of."""

import math
from collections.abc import Mapping

import attrs

from vrpfn.model import _fields as fields
from vrpfn.model._fields import ALWAYS, Window, field


def _short_repr(record: attrs.AttrsInstance) -> str:
    stated = [(a.name, getattr(record, a.name), a.default) for a in attrs.fields(type(record))]
    options = "".join(f", {name}={value!r}" for name, value, default in stated[1:] if value != default)
    return f"{type(record).__name__}({stated[0][1]!r}{options})"


@attrs.frozen(repr=False)
class Depot:
    """Where vehicles start: they leave no earlier than `window[0]` and finish no later than `window[1]`.

    >>> Depot("port", 40, 40, window=(8, 18))
    Depot('port', x=40.0, y=40.0, window=(8.0, 18.0))
    """

    id: str = field(fields.label)
    x: float | None = field(fields.real, default=None)
    y: float | None = field(fields.real, default=None)
    window: Window = field(fields.window, default=ALWAYS, kw_only=True)

    __repr__ = _short_repr


@attrs.frozen(repr=False)
class Customer:
    """A place to serve. Service starts inside one of `windows`; with none, it starts at any time.

    >>> Customer("a", 22, 22, demand=18, windows=[(0, 15), (20, None)])
    Customer('a', x=22.0, y=22.0, demand=18.0, windows=((0.0, 15.0), (20.0, inf)))
    """

    id: str = field(fields.label)
    x: float | None = field(fields.real, default=None)
    y: float | None = field(fields.real, default=None)
    demand: float = field(fields.amount, default=0.0, kw_only=True)
    service_time: float = field(fields.amount, default=0.0, kw_only=True)
    service_type: str | None = field(fields.label, default=None, kw_only=True)
    region: str | None = field(fields.label, default=None, kw_only=True)
    windows: tuple[Window, ...] = field(fields.windows, default=(), kw_only=True)

    __repr__ = _short_repr


@attrs.frozen(repr=False)
class VehicleType:
    """A kind of vehicle. No `count` means any number; an infinite rate means able, with no time per amount.

    >>> VehicleType("van", count=2, capacity=90, service_rates={"hunt": 4.5})
    VehicleType('van', count=2, capacity=90.0, service_rates={'hunt': 4.5})
    """

    id: str = field(fields.label)
    count: int | None = field(fields.whole, default=None, kw_only=True)
    capacity: float = field(fields.limit, default=math.inf, kw_only=True)
    fixed_cost: float = field(fields.amount, default=0.0, kw_only=True)
    distance_cost: float = field(fields.amount, default=1.0, kw_only=True)
    speed: float = field(fields.positive, default=1.0, kw_only=True)
    service_rates: Mapping[str, float] = field(fields.rates, default=fields.Rates({}), kw_only=True)
    depot: str | None = field(fields.label, default=None, kw_only=True)
    returns: bool = field(fields.flag, default=True, kw_only=True)
    max_duration: float = field(fields.limit, default=math.inf, kw_only=True)

    __repr__ = _short_repr

    def can_serve(self, customer: Customer) -> bool:
        """Whether this type has the skill that the customer needs."""
        return customer.service_type is None or self.service_rates.get(customer.service_type, 0) > 0

    def time_at(self, customer: Customer, amount: float) -> float:
        """How long a visit lasts that delivers `amount`."""
        return customer.service_time + amount / (self.service_rates.get(customer.service_type or "") or math.inf)


def useful_windows(customer: Customer) -> tuple[Window, ...]:
    """The customer's windows, at least one, without those inside another: both ends then rise."""
    kept: list[Window] = []
    for opens, closes in sorted(customer.windows, key=lambda window: (window[0], -window[1])):
        if not kept or closes > kept[-1][1]:
            kept.append((opens, closes))
    return tuple(kept) or (ALWAYS,)
