"""Counts and lists of names, as they read in a message."""

from collections.abc import Iterable

from vrpfn.model import Instance


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * bool(count != 1)}"


def listed(noun: str, names: Iterable[str], most: int = 10) -> str:
    """Such as "customers 'a', 'b' and 7 more"."""
    words = [repr(name) for name in names]
    if len(words) == 1:
        return f"{noun} {words[0]}"
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f"{noun}s {', '.join(words[:-1])} and {words[-1]}"


def customers_named(instance: Instance, customers: Iterable[int]) -> str:
    return listed("customer", (instance.customers[customer].id for customer in customers))


def amount(instance: Instance, load: float, dimension: int) -> str:
    """A load, with the name of its dimension if it has one."""
    return f"{load:.10g} {instance.dimensions[dimension]}" if instance.dimensions else f"{load:.10g}"
