"""What the registry holds about a rule."""

from collections.abc import Callable, Iterable, Iterator

import attrs

from vrpfn.model._instance import Instance
from vrpfn.model._report import RouteReport, Violation
from vrpfn.model._solution import Route, Solution

Faults = Iterator[Violation]


def _names(fields: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(fields.split() if isinstance(fields, str) else fields)


@attrs.frozen
class RuleEntry:
    """One rule: its `name` in `Instance.rules`, its `words` in messages, its `fields`, and when it is `used`.

    The reference evaluator asks `check_route` about each route and `check_plan` about the whole, if the instance uses
    the rule or, where a plan can break it even so, `always`. A rule with neither only changes costs or times.
    """

    name: str
    words: str
    fields: tuple[str, ...] = attrs.field(converter=_names)
    used: Callable[[Instance], bool] = attrs.field(repr=False)
    check_route: Callable[[Instance, Route, RouteReport], Iterable[Violation]] | None = attrs.field(
        default=None, kw_only=True, repr=False
    )
    check_plan: Callable[[Instance, Solution, tuple[RouteReport, ...]], Iterable[Violation]] | None = attrs.field(
        default=None, kw_only=True, repr=False
    )
    always: bool = attrs.field(default=False, kw_only=True, repr=False)


def any_type(test: Callable[..., object]) -> Callable[[Instance], bool]:
    return lambda instance: any(map(test, instance.vehicle_types))


def any_customer(test: Callable[..., object]) -> Callable[[Instance], bool]:
    return lambda instance: any(map(test, instance.customers))
