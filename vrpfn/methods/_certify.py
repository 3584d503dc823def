"""`vrpfn.bounds.certified_bound`. It lives among the methods, because it may ask `auto` for a plan."""

from toolz import last

from vrpfn import search
from vrpfn.bounds import lower_bound
from vrpfn.columns import Relaxation, branch_and_price
from vrpfn.methods._auto import auto
from vrpfn.methods._solves import Solves
from vrpfn.model import InputError, Instance, Key, RoutePool, Solution
from vrpfn.model import _fields as fields

_PLANNING = 0.1  # of the time, for a plan where none is given
_STEPS = 100  # for each pair of customers, at the most


def certified_bound(
    instance: Instance, *, seconds: float, start: Solution | None = None, pool: RoutePool | None = None
) -> float:
    """A value that no feasible plan's objective is below, as high as column generation gets it in this time.

    It is the optimum if that is proved, and infinite if there is no plan. A good plan as `start` makes it stronger;
    with none, `auto` finds one first. Where column generation does not take the instance, this is `lower_bound`.

    >>> certified_bound(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]), seconds=10)
    8.0
    """
    seconds = fields.limit(seconds, "seconds")
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {instance!r:.60}")
    if not Relaxation.covers(instance):
        return lower_bound(instance)
    left = Solves.timer(seconds)
    if start is None and seconds:
        stop = search.iterations(_STEPS * len(instance.customers) ** 2)
        planned = last(auto(Key(0), instance, stop=stop | search.seconds(min(_PLANNING * seconds, 1e6))))
        start, pool = planned.best, planned.pool if pool is None else pool
    return last(branch_and_price(instance, start=start, pool=pool, seconds=left())).lower_bound
