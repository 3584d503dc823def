"""What a part of the kit honours."""

import math
from collections.abc import Iterable

import attrs

from vrpfn.model._errors import InputError, UnsupportedRuleError
from vrpfn.model._instance import Instance
from vrpfn.model._registry import REGISTRY

_LACKING = {"makespan": "the cost objective", "counts": "a vehicle type with no count"}


def _known(names: Iterable[str]) -> frozenset[str]:
    rules = frozenset(names)
    for name in sorted(rules - REGISTRY.keys())[:1]:
        raise InputError(f"there is no rule {name!r}; the rules are {', '.join(REGISTRY)}")
    return rules


@attrs.frozen
class Scope:
    """The rules that a `part` honours, and the most customers that it takes. Any other rule is refused by name.

    It `needs` "makespan" if it cannot minimise cost, and "counts" if every vehicle type must have one.

    >>> Scope("my split", {"capacity"}).check(Instance.from_arrays([(0, 0), (3, 4)], windows=[(0, 9)]))
    Traceback (most recent call last):
    vrpfn.model._errors.UnsupportedRuleError: my split cannot honour time windows; use the method 'auto'
    """

    part: str
    honours: frozenset[str] = attrs.field(converter=_known)
    needs: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    largest: float = attrs.field(default=math.inf, kw_only=True)

    def covers(self, instance: Instance) -> bool:
        """Whether the part takes this instance."""
        return not self._refused(instance) and len(instance.customers) <= self.largest

    def check(self, instance: Instance) -> None:
        """Raise unless the part takes this instance."""
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r:.60}")
        advice = "" if "'auto'" in self.part else "; use the method 'auto'"
        if len(instance.customers) > self.largest:
            raise InputError(
                f"{self.part} takes at most {self.largest:,} customers, not {len(instance.customers):,}{advice}"
            )
        if refused := self._refused(instance):
            raise UnsupportedRuleError(f"{self.part} cannot honour {', '.join(refused)}{advice}")

    def _refused(self, instance: Instance) -> list[str]:
        met = {
            "makespan": instance.objective == "makespan",
            "counts": all(k.count is not None for k in instance.vehicle_types),
        }
        strange = instance.rules - self.honours
        return [_LACKING[need] for need in self.needs if not met[need]] + [
            REGISTRY[name].words for name in REGISTRY if name in strange
        ]
