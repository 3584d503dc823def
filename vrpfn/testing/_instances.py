"""Strategies for instances with any mix of rules."""

from collections.abc import Iterable

import attrs
from attrs import evolve

from vrpfn.generate._rules import NEEDS, RULES, rule_names, with_needs
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields
from vrpfn.testing import _records as records
from vrpfn.testing._dice import ROLL, Dice
from vrpfn.testing._hypothesis import st
from vrpfn.testing._loosen import loosen
from vrpfn.testing._records import Features
from vrpfn.testing._solutions import solutions

# What is not a rule, varies in any instance, and can be named in `without`.
_HABITS = ("matrices", "metrics", "cost", "unlimited_fleet")
_FORMS = ("fractions", "distances", "durations", "bare")
_METRICS = ("euclidean", "euclidean", "euclidean", "rounded", "truncated", "haversine")
_ROOMY = 4  # customers, which two instances in three have at least
_SWITCHES = st.binary(min_size=len(RULES) + len(_FORMS) + 2, max_size=len(RULES) + len(_FORMS) + 2)


@attrs.frozen(repr=False)
class _Recipe:
    always: Features
    never: Features
    least: int
    most: int

    def __repr__(self) -> str:
        return f"{self.least} to {self.most} customers"


def instances(
    *,
    rules: Iterable[str] | None = None,
    including: Iterable[str] = (),
    without: Iterable[str] = (),
    min_customers: int = 1,
    max_customers: int = 7,
    feasible: bool = False,
) -> st.SearchStrategy[Instance]:
    """Small instances, not all feasible unless asked, which shrink towards few customers and no rules.

    They use just `rules` (names from `vrpfn.generate.RULES`), or else any mix `including` some and `without` others.
    `without` also takes "matrices", "metrics" (other than Euclidean), "cost" and "unlimited_fleet".

    >>> from hypothesis import find
    >>> find(instances(including=["windows"]), lambda instance: True).rules
    frozenset({'windows'})
    """
    recipe = _recipe(rules, including, without, min_customers, max_customers)
    return _planted(recipe, feasible).map(lambda pair: pair[0])


def planted_instances(
    *,
    rules: Iterable[str] | None = None,
    including: Iterable[str] = (),
    without: Iterable[str] = (),
    min_customers: int = 1,
    max_customers: int = 7,
) -> st.SearchStrategy[tuple[Instance, Solution]]:
    """Pairs of an instance, as from `instances`, and a feasible plan that often meets its limits exactly.

    >>> from hypothesis import find
    >>> from vrpfn import evaluate
    >>> evaluate(*find(planted_instances(including=["windows"]), lambda pair: True)).feasible
    True
    """
    return _planted(_recipe(rules, including, without, min_customers, max_customers), True)


def _recipe(
    rules: Iterable[str] | None, including: Iterable[str], without: Iterable[str], least: int, most: int
) -> _Recipe:
    never = rule_names(without, "without", RULES + _HABITS)
    always = with_needs(rule_names(() if rules is None else rules, "rules") | rule_names(including, "including"))
    always |= {"makespan"} if "cost" in never else set()
    never |= {rule for rule, needed in NEEDS.items() if needed in never}
    never |= {"asymmetric", "missing_arcs", "distances", "durations"} if "matrices" in never else set()
    if {"unlimited_fleet", "limited_fleet"} <= never:
        never |= {"split_service"}  # under which any count is a limit
    if clash := sorted(always & never):
        raise InputError(f"the rule {clash[0]!r} is both asked for and ruled out")
    least, most = fields.whole(least, "min_customers"), fields.whole(most, "max_customers")
    if least > most:
        raise InputError(f"min_customers is {least}, above max_customers, {most}")
    if always & {"regions", "limited_fleet"}:
        least = max(least, min(2, most))
    return _Recipe(always, never if rules is None else never | (set(RULES) - always), least, most)


def _features(dice: Dice, recipe: _Recipe) -> Features:
    # Rules hide each other's faults, so some instances get few of them and some get many.
    density, metric = dice.among(3, 2, 4, 6), dice.among(*_METRICS)
    drawn = {name for name in RULES + _FORMS if dice.below(10) >= 10 - density}
    extra = {"counts"} if "unlimited_fleet" in recipe.never else set()
    extra.add("euclidean" if "metrics" in recipe.never else metric)
    return with_needs(recipe.always | (drawn - recipe.never) | extra)


@st.composite
def _instances(draw: st.DrawFn, recipe: _Recipe) -> Instance:
    features = _features(Dice(draw(_SWITCHES)), recipe)
    sites, fleet = _some(draw, "several_depots" in features), _some(draw, "mixed_fleet" in features)
    # Left to itself Hypothesis draws mostly short lists, in which no plan has three routes.
    least = draw(st.sampled_from([recipe.least, *[max(recipe.least, min(_ROOMY, recipe.most))] * 2]))
    stops = draw(st.lists(ROLL, min_size=least, max_size=recipe.most))
    instance = Instance(
        tuple(records.depot(Dice(data[1:]), i, features) for i, data in enumerate(sites)),
        tuple(records.customer(Dice(data[1:]), i, features) for i, data in enumerate(stops)),
        tuple(records.vehicle_type(Dice(data), i, features, len(sites), len(stops)) for i, data in enumerate(fleet)),
        objective="makespan" if "makespan" in features else "cost",
        split_service="split_service" in features,
        metric=next(metric for metric in _METRICS if metric in features),
    )
    return _with_matrices(instance, [data[0] for data in sites + stops], features)


def _some(draw: st.DrawFn, several: bool) -> list[bytes]:
    rolls = [draw(ROLL) for _ in range(3)]
    return rolls[: Dice(rolls[0][-1:]).among(2, 3) if several else 1]


def _with_matrices(instance: Instance, salts: list[int], features: Features) -> Instance:
    gaps = "missing_arcs" in features
    if "durations" in features:
        # With both matrices, either may be the one that lacks an arc.
        here = gaps and ("distances" not in features or salts[0] % 2 == 1)
        durations = records.matrix(instance.distance_matrix(), salts, features, gaps=here, twist=6)
        instance, gaps = evolve(instance, durations=durations), gaps and not here
    if gaps or features & {"distances", "asymmetric"}:
        distances = records.matrix(instance.distance_matrix(), salts, features, gaps=gaps, twist=0)
        instance = evolve(instance, distances=distances)
        if "bare" in features:
            depots = tuple(evolve(depot, x=None, y=None) for depot in instance.depots)
            customers = tuple(evolve(customer, x=None, y=None) for customer in instance.customers)
            instance = evolve(instance, depots=depots, customers=customers)
    return instance


@st.composite
def _planted(draw: st.DrawFn, recipe: _Recipe, always: bool) -> tuple[Instance, Solution]:
    eased, instance = always or draw(st.booleans()), draw(_instances(recipe))
    if not eased:
        return instance, Solution()
    plan = draw(solutions(instance))
    return loosen(instance, plan), plan
