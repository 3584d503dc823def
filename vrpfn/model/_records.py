"""The places, orders and vehicles that an instance is made of.

A field holds one type, but takes several. The constructors under `TYPE_CHECKING` tell that to type checkers.
"""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
from numpy.typing import ArrayLike

from vrpfn.model import _fields as fields
from vrpfn.model._errors import InputError
from vrpfn.model._fields import ALWAYS, NO_NAMES, Floats, Load, LoadLike, Window, WindowLike, field

_MOST_BREAKS = 8


def _short_repr(record: attrs.AttrsInstance) -> str:
    stated = [(a.name, getattr(record, a.name), a.default) for a in attrs.fields(type(record))]
    options = "".join(f", {name}={value!r}" for name, value, default in stated[1:] if value != default)
    return f"{type(record).__name__}({stated[0][1]!r}{options})"


@fields.widely_typed
@attrs.frozen(init=False, repr=False)
class Depot:
    """Where vehicles start: they leave no earlier than `window[0]` and finish no later than `window[1]`.

    >>> Depot("port", 40, 40, window=(8, 18))
    Depot('port', x=40.0, y=40.0, window=(8.0, 18.0))
    """

    id: str = field(fields.label)
    x: float | None = field(fields.real, default=None)
    y: float | None = field(fields.real, default=None)
    window: Window = field(fields.window, default=ALWAYS, kw_only=True)
    notes: Mapping[str, str] = field(fields.named(fields.text), default=NO_NAMES, kw_only=True, eq=False)

    __repr__ = _short_repr

    if TYPE_CHECKING:

        def __init__(
            self,
            id: str | int,
            x: float | None = ...,
            y: float | None = ...,
            *,
            window: WindowLike | None = ...,
            notes: Mapping[str, str] | None = ...,
        ) -> None: ...


@fields.widely_typed
@attrs.frozen(init=False, repr=False)
class Customer:
    """A place to serve. Service starts inside one of `windows`; with none, it starts at any time.

    With a `prize` it may be left out at that price. `notes` are text for the outputs, which no rule reads.

    >>> Customer("a", 22, 22, demand=18, windows=[(0, 15), (20, None)])
    Customer('a', x=22.0, y=22.0, demand=18.0, windows=((0.0, 15.0), (20.0, inf)))
    """

    id: str = field(fields.label)
    x: float | None = field(fields.real, default=None)
    y: float | None = field(fields.real, default=None)
    demand: Load = field(fields.load, default=0.0, kw_only=True)
    service_time: float = field(fields.amount, default=0.0, kw_only=True)
    service_type: str | None = field(fields.label, default=None, kw_only=True)
    region: str | None = field(fields.label, default=None, kw_only=True)
    windows: tuple[Window, ...] = field(fields.windows, default=(), kw_only=True)
    pickup: Load = field(fields.load, default=0.0, kw_only=True)
    prize: float | None = field(fields.amount, default=None, kw_only=True)
    group: str | None = field(fields.label, default=None, kw_only=True)
    release: float = field(fields.amount, default=0.0, kw_only=True)
    skills: tuple[str, ...] = field(fields.labels, default=(), kw_only=True)
    due: float = field(fields.amount, default=0.0, kw_only=True)
    late_cost: float = field(fields.amount, default=0.0, kw_only=True)
    notes: Mapping[str, str] = field(fields.named(fields.text), default=NO_NAMES, kw_only=True, eq=False)

    __repr__ = _short_repr

    if TYPE_CHECKING:

        def __init__(
            self,
            id: str | int,
            x: float | None = ...,
            y: float | None = ...,
            *,
            demand: LoadLike | None = ...,
            service_time: float | None = ...,
            service_type: str | None = ...,
            region: str | None = ...,
            windows: Iterable[WindowLike] | None = ...,
            pickup: LoadLike | None = ...,
            prize: float | None = ...,
            group: str | None = ...,
            release: float | None = ...,
            skills: Iterable[str] | None = ...,
            due: float | None = ...,
            late_cost: float | None = ...,
            notes: Mapping[str, str] | None = ...,
        ) -> None: ...


@attrs.frozen
class Shipment:
    """Two customers, by id, that one trip visits in this order, carrying `amount` between them.

    >>> Shipment("farm", "shop", amount=3)
    Shipment(pickup='farm', delivery='shop', amount=3.0, prize=None)
    """

    pickup: str = field(fields.label)
    delivery: str = field(fields.label)
    amount: Load = field(fields.load, default=0.0, kw_only=True)
    prize: float | None = field(fields.amount, default=None, kw_only=True)


@fields.widely_typed
@attrs.frozen(init=False)
class Break:
    """A time in which a vehicle does not drive, serve or reload. It starts inside `window`.

    >>> Break((11.5, 13), 0.5)
    Break(window=(11.5, 13.0), duration=0.5)
    """

    window: Window = field(fields.window)
    duration: float = field(fields.amount)

    if TYPE_CHECKING:

        def __init__(self, window: WindowLike, duration: float) -> None: ...


@fields.widely_typed
@attrs.frozen(init=False, kw_only=True, repr=False)
class Profile:
    """Matrices that replace the instance's own, for the vehicle types that name this profile.

    >>> Profile(durations=[[0, 2], [3, 0]])
    Profile(durations)
    """

    distances: Floats | None = field(fields.matrix, default=None, eq=fields.matrix_key)
    durations: Floats | None = field(fields.matrix, default=None, eq=fields.matrix_key)

    if TYPE_CHECKING:

        def __init__(self, *, distances: ArrayLike | None = ..., durations: ArrayLike | None = ...) -> None: ...

    def __repr__(self) -> str:
        return f"Profile({', '.join(name for name in ('distances', 'durations') if getattr(self, name) is not None)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Profile, distances=self.distances, durations=self.durations), ()


@fields.widely_typed
@attrs.frozen(init=False, repr=False)
class VehicleType:
    """A kind of vehicle. No `count` means any number; an infinite rate means able, with no time per amount.

    >>> VehicleType("van", count=2, capacity=90, service_rates={"hunt": 4.5})
    VehicleType('van', count=2, capacity=90.0, service_rates={'hunt': 4.5})
    """

    id: str = field(fields.label)
    count: int | None = field(fields.whole, default=None, kw_only=True)
    capacity: Load = field(fields.load_limit, default=math.inf, kw_only=True)
    fixed_cost: float = field(fields.amount, default=0.0, kw_only=True)
    distance_cost: float = field(fields.amount, default=1.0, kw_only=True)
    speed: float = field(fields.positive, default=1.0, kw_only=True)
    service_rates: Mapping[str, float] = field(fields.rates, default=NO_NAMES, kw_only=True)
    depot: str | None = field(fields.label, default=None, kw_only=True)
    returns: bool = field(fields.flag, default=True, kw_only=True)
    max_duration: float = field(fields.limit, default=math.inf, kw_only=True)
    skills: tuple[str, ...] = field(fields.labels, default=(), kw_only=True)
    shift: Window = field(fields.window, default=ALWAYS, kw_only=True)
    end_depot: str | None = field(fields.label, default=None, kw_only=True)
    profile: str | None = field(fields.label, default=None, kw_only=True)
    time_cost: float = field(fields.amount, default=0.0, kw_only=True)
    overtime_after: float = field(fields.limit, default=math.inf, kw_only=True)
    overtime_cost: float = field(fields.amount, default=0.0, kw_only=True)
    max_distance: float = field(fields.limit, default=math.inf, kw_only=True)
    max_stops: int | None = field(fields.whole, default=None, kw_only=True)
    max_trips: int = field(fields.at_least_one, default=1, kw_only=True)
    reload_depots: tuple[str, ...] | None = field(fields.labels, default=None, kw_only=True)
    reload_time: float = field(fields.amount, default=0.0, kw_only=True)
    breaks: tuple[Break, ...] = field(fields.records(Break), default=(), kw_only=True)

    __repr__ = _short_repr

    if TYPE_CHECKING:

        def __init__(
            self,
            id: str | int,
            *,
            count: int | None = ...,
            capacity: LoadLike | None = ...,
            fixed_cost: float | None = ...,
            distance_cost: float | None = ...,
            speed: float | None = ...,
            service_rates: Mapping[str, float | None] | None = ...,
            depot: str | None = ...,
            returns: bool | None = ...,
            max_duration: float | None = ...,
            skills: Iterable[str] | None = ...,
            shift: WindowLike | None = ...,
            end_depot: str | None = ...,
            profile: str | None = ...,
            time_cost: float | None = ...,
            overtime_after: float | None = ...,
            overtime_cost: float | None = ...,
            max_distance: float | None = ...,
            max_stops: int | None = ...,
            max_trips: int | None = ...,
            reload_depots: Iterable[str] | None = ...,
            reload_time: float | None = ...,
            breaks: Iterable[Break] | None = ...,
        ) -> None: ...

    def __attrs_post_init__(self) -> None:
        if self.end_depot is not None and not self.returns:
            raise InputError(f"vehicle type {self.id!r}: it has an end_depot, so returns cannot be false")
        if len(self.breaks) > _MOST_BREAKS:
            raise InputError(
                f"vehicle type {self.id!r}: it has {len(self.breaks)} breaks, and {_MOST_BREAKS} is the most"
            )

    def can_serve(self, customer: Customer) -> bool:
        """Whether this type has every skill that the customer needs."""
        if customer.skills and not all(map(self._has_skill, customer.skills)):
            return False
        return customer.service_type is None or self._has_skill(customer.service_type)

    def _has_skill(self, skill: str) -> bool:
        return self.service_rates.get(skill, 0) > 0 or skill in self.skills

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
