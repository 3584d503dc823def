"""What the two ant methods add to their papers, whose ants always serve everybody."""

import attrs

from vrpfn.accept import anneal
from vrpfn.model import Instance, Key, Solution
from vrpfn.model._scope import Scope
from vrpfn.moves import insert_regret, reinsert, remove_strings, unserved
from vrpfn.search import chain, iterate, iterations, target

_FEASIBLE = target(1e15)


def check_unshared(scope: Scope, instance: Instance) -> None:
    """Raise unless the scope covers the instance. An ant never shares a customer, so none may need that."""
    scope.check(instance)
    if (instance.demands > instance.capacities[:, 0].max()).any():
        attrs.evolve(scope, honours=scope.honours - {"split_service"}).check(instance)


def completed(key: Key, instance: Instance, plan: Solution, *, repair: int) -> Solution:
    """The plan with its missing customers inserted. Up to `repair` steps then make room for any that are left."""
    if not unserved(instance, plan):
        return plan
    mend = iterate(chain(remove_strings(), reinsert()), accept=anneal(), stop=iterations(repair) | _FEASIBLE, relax=0.5)
    return (chain(insert_regret(), mend) if repair else insert_regret())(key, instance, plan)
