"""What every giant tour has in common."""

from collections.abc import Iterable

from vrpfn.model import Instance, Tour
from vrpfn.model._tables import WORKING_DAY
from vrpfn.rules import CLASSIC, Scope

# A tour lists everyone, and leaves these rules to the split that cuts it.
TOUR_SCOPE = Scope("a giant tour", CLASSIC | WORKING_DAY | {"own_rules"})


def with_shipments_whole(instance: Instance, tour: Iterable[int]) -> Tour:
    """The tour with each delivery straight after its pickup, so that a cut can keep the two on one trip."""
    tour = tuple(tour)
    if not instance.pairs:
        return tour
    present = set(tour)
    after = {pickup: delivery for pickup, delivery in instance.pairs if {pickup, delivery} <= present}
    moved = set(after.values())
    return tuple(stop for c in tour if c not in moved for stop in ((c, after[c]) if c in after else (c,)))
