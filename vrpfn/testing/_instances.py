"""Strategies for instances with any mix of rules."""

from collections.abc import Iterable

import attrs
from attrs import evolve

from vrpfn.generate._rules import ALL_RULES, NEEDS, RULES, rule_names, with_needs
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields
from vrpfn.testing import _records as records
from vrpfn.testing._dice import LONG_ROLL, ROLL, SHORT, Dice
from vrpfn.testing._hypothesis import st
from vrpfn.testing._loosen import loosen
from vrpfn.testing._records import Features
from vrpfn.testing._solutions import solutions
from vrpfn.testing._working import CAST, with_profile, with_working_rules

# What is not a rule, varies in any instance, and can be named in `without`.
_HABITS = ("matrices", "metrics", "cost", "unlimited_fleet")
_FORMS = ("fractions", "distances", "durations", "bare")
_METRICS = ("euclidean", "euclidean", "euclidean", "rounded", "truncated", "haversine")
_ROOMY = 4  # customers, which two instances in three have at least
_WORKING = frozenset(ALL_RULES).difference(RULES)


@attrs.frozen(repr=False)
class _Recipe:
    always: Features
    never: Features
    least: int
    most: int

    @property
    def drawn(self) -> tuple[str, ...]:
        """What a switch decides."""
        return tuple(name for name in ALL_RULES + _FORMS if name not in self.never | self.always)

    def __repr__(self) -> str:
        return f"{self.least} to {self.most} customers"


def instances(
    *,
    rules: Iterable[str] | None = None,
    including: Iterable[str] = (),
    without: Iterable[str] = (),
    among: Iterable[str] = RULES,
    min_customers: int = 1,
    max_customers: int = 7,
    feasible: bool = False,
) -> st.SearchStrategy[Instance]:
    """Small instances, not all feasible unless asked, which shrink towards few customers and no rules.

    They use just `rules`, or else a mix from `among` that is `including` some and `without` others. By default that
    is from the papers' rules; `among=vrpfn.generate.ALL_RULES` draws from every one.
    `without` also takes "matrices", "metrics" (other than Euclidean), "cost" and "unlimited_fleet".

    >>> from hypothesis import find
    >>> find(instances(including=["windows"]), lambda instance: True).rules
    frozenset({'windows'})
    """
    recipe = _recipe(rules, including, without, among, min_customers, max_customers)
    return _planted(recipe, feasible).map(lambda pair: pair[0])


def planted_instances(
    *,
    rules: Iterable[str] | None = None,
    including: Iterable[str] = (),
    without: Iterable[str] = (),
    among: Iterable[str] = RULES,
    min_customers: int = 1,
    max_customers: int = 7,
) -> st.SearchStrategy[tuple[Instance, Solution]]:
    """Pairs of an instance, as from `instances`, and a feasible plan that often meets its limits exactly.

    >>> from hypothesis import find
    >>> from vrpfn import evaluate
    >>> evaluate(*find(planted_instances(including=["windows"]), lambda pair: True)).feasible
    True
    """
    return _planted(_recipe(rules, including, without, among, min_customers, max_customers), True)


def _recipe(
    rules: Iterable[str] | None,
    including: Iterable[str],
    without: Iterable[str],
    among: Iterable[str],
    least: int,
    most: int,
) -> _Recipe:
    never = rule_names(without, "without", ALL_RULES + _HABITS)
    always = with_needs(rule_names(() if rules is None else rules, "rules") | rule_names(including, "including"))
    always = with_needs(always | ({"makespan"} if "cost" in never else set()))
    never |= {rule for rule, needed in NEEDS.items() if needed in never}
    never |= {"asymmetric", "missing_arcs", "profiles", "distances", "durations"} if "matrices" in never else set()
    if {"unlimited_fleet", "limited_fleet"} <= never:
        never |= {"split_service"}  # under which any count is a limit
    if clash := sorted(always & never):
        raise InputError(f"the rule {clash[0]!r} is both asked for and ruled out")
    least, most = fields.whole(least, "min_customers"), fields.whole(most, "max_customers")
    if least > most:
        raise InputError(f"min_customers is {least}, above max_customers, {most}")
    if always & {"regions", "limited_fleet"}:
        least = max(least, min(2, most))
    if cast := sum(size for rule, size in CAST.items() if rule in always):
        least = max(least, min(cast + ("regions" in always), most))
    allowed = always | (rule_names(among, "among") if rules is None else set())
    return _Recipe(always, never | (set(ALL_RULES) - allowed), least, most)


def _features(dice: Dice, recipe: _Recipe) -> Features:
    # Rules hide each other's faults, so some instances get few of them and some get many.
    density, metric = dice.among(3, 2, 4, 6), dice.among(*_METRICS)
    drawn = {name for name in recipe.drawn if dice.below(10) >= 10 - density}
    rivals = [("prizes", "makespan")] + [("end_depots", "open_routes")] * ("mixed_fleet" in recipe.never)
    for first, second in rivals:
        if {first, second} <= drawn | recipe.always:
            drawn.discard(first if first in drawn else second)
    extra = {"counts"} if "unlimited_fleet" in recipe.never else set()
    extra.add("euclidean" if "metrics" in recipe.never else metric)
    return with_needs(recipe.always | drawn | extra)


@st.composite
def _instances(draw: st.DrawFn, recipe: _Recipe) -> Instance:
    switches = len(recipe.drawn) + 2
    features = _features(Dice(draw(st.binary(min_size=switches, max_size=switches))), recipe)
    roll = ROLL if recipe.never >= _WORKING else LONG_ROLL
    sites, fleet = _some(draw, ROLL, "several_depots" in features), _some(draw, roll, "mixed_fleet" in features)
    # Left to itself Hypothesis draws mostly short lists, in which no plan has three routes.
    least = draw(st.sampled_from([recipe.least, *[max(recipe.least, min(_ROOMY, recipe.most))] * 2]))
    stops = draw(st.lists(roll, min_size=least, max_size=recipe.most))
    instance = Instance(
        tuple(records.depot(Dice(data[1:]), i, features) for i, data in enumerate(sites)),
        tuple(records.customer(Dice(data[1:]), i, features) for i, data in enumerate(stops)),
        tuple(records.vehicle_type(Dice(data), i, features, len(sites), len(stops)) for i, data in enumerate(fleet)),
        objective="makespan" if "makespan" in features else "cost",
        split_service="split_service" in features,
        metric=next(metric for metric in _METRICS if metric in features),
    )
    salts = [data[0] for data in sites + stops]
    instance = _with_matrices(instance, salts, features)
    if features & _WORKING:
        instance = with_working_rules(instance, _rest(stops), _rest(fleet), features)
    return with_profile(instance, salts, features) if "profiles" in features else instance


def _rest(rolls: list[bytes]) -> list[Dice]:
    return [Dice(data[SHORT:]) for data in rolls]


def _some(draw: st.DrawFn, roll: st.SearchStrategy[bytes], several: bool) -> list[bytes]:
    rolls = [draw(roll) for _ in range(3)]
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
