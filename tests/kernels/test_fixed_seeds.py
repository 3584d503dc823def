"""Short searches under the papers' rules end at known values. A change that means to alter one updates it here."""

import pytest

from vrpfn import Key, Solution, evaluate, generate, moves
from vrpfn.accept import anneal
from vrpfn.search import chain, choose, descend, iterate, iterations

RUIN = chain(moves.remove_strings(), moves.reinsert())
STEP = choose(RUIN, moves.cross_exchange(), moves.swap_star(), moves.resplit())
SEARCH = chain(
    moves.reinsert(),
    iterate(STEP, accept=anneal(), relax=0.3, stop=iterations(1000)),
    descend(moves.shift(), moves.swap(1, 1), moves.two_opt(), moves.exchange_tails()),
)


@pytest.mark.parametrize(
    "rules, objective",
    [
        ("capacity mixed_fleet", 1273.9955),
        ("capacity mixed_fleet several_depots max_duration", 1153.7715),
        ("capacity windows limited_fleet", 1038.3638),
        ("makespan limited_fleet mixed_fleet regions", 205.3956),
        ("makespan limited_fleet split_service", 228.4306),
    ],
)
def test_a_key_gives_the_same_objective_as_ever(rules, objective):
    instance = generate.mixed(Key(1), 50, rules=rules.split())
    report = evaluate(instance, SEARCH(Key(2), instance, Solution()))
    assert report.feasible and report.objective == pytest.approx(objective, abs=1e-4)
