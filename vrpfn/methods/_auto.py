"""The default solver."""

from collections.abc import Iterator

from vrpfn.accept import anneal
from vrpfn.model import Instance, Key, Solution
from vrpfn.moves import exchange_tails, open_route, rebalance, refit, reinsert, remove_route, remove_strings, resplit
from vrpfn.search import State, chain, choose, iterate, seconds, stages
from vrpfn.search._stop import StopLike


def auto(
    key: Key, instance: Instance, *, stop: StopLike | None = None, start: Solution | None = None, jobs: int = 1
) -> Iterator[State]:
    """Ruin and recreate under annealing."""
    ruin = choose(remove_strings(), remove_route(), weights=[50, 1])
    step = chain(ruin, choose(chain(), refit(), open_route(), weights=[5, 4, 1]), reinsert(), rebalance())
    step = choose(step, resplit(), exchange_tails(), weights=[100, 1, 5])
    search = stages(reinsert(), iterate(step, accept=anneal(), relax=0.5), stop=stop or seconds(3))
    return search.stream(key, instance, start or Solution())
