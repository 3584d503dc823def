"""Who breeds and who survives. A population is a tuple of individuals, the best first."""

from __future__ import annotations

from functools import cached_property
from itertools import combinations, pairwise

import attrs
import numpy as np

from vrpfn.construct._ordering import round_the_depots
from vrpfn.model import Instance, Key, Solution, Tour
from vrpfn.model._fields import Floats, within
from vrpfn.search._state import State, judged
from vrpfn.search._terms import Terms


@attrs.frozen(repr=False)
class Individual:
    """A plan in a population, with its giant tour. `a < b` says that `a` is the better plan.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> together = Individual.of(instance, Solution([Route([0, 1])]))
    >>> apart = Individual.of(instance, Solution([Route([0]), Route([1])]))
    >>> together, together < apart, round(together.distance(apart), 2)
    (Individual(20, feasible), True, 0.33)
    """

    tour: Tour
    _state: State

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> Individual:
        """Price a plan. Its tour goes round each depot in turn, so that like plans have like tours to cross.

        Customers that the plan leaves out come last.
        """
        return judged_individual(instance, solution, Terms())

    @property
    def solution(self) -> Solution:
        """The plan."""
        return self._state.best

    @property
    def objective(self) -> float:
        """The plan's cost or makespan."""
        return self._state.objective

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return self._state.feasible

    def distance(self, other: Individual) -> float:
        """The share of one plan's links that the other lacks, whichever is larger: 0 for the same routes, at most 1."""
        mine, theirs = self._links, other._links
        return 1 - len(mine & theirs) / max(len(mine), len(theirs)) if mine or theirs else 0.0

    @cached_property
    def _links(self) -> frozenset[int]:
        """The pairs of neighbouring places, either way round, each as one number; depot `d` is place `-1 - d`."""
        trips = ((-1 - route.depot, *route.customers, -1 - route.depot) for route in self.solution.routes)
        return frozenset((a << 32) + b if a > b else (b << 32) + a for trip in trips for a, b in pairwise(trip))

    def __lt__(self, other: Individual) -> bool:
        return self._state.beats(other._state)

    def __repr__(self) -> str:
        return f"Individual({self.objective:g}, {'feasible' if self.feasible else 'infeasible'})"


Population = tuple[Individual, ...]


def judged_individual(instance: Instance, solution: Solution, terms: Terms) -> Individual:
    """As `Individual.of`, with a user's penalty and requirements."""
    state = judged(instance, solution, terms)
    served = round_the_depots(instance, [(route.depot, route.customers) for route in solution.routes])
    return Individual(tuple(dict.fromkeys((*served, *range(len(instance.customers))))), state)


@attrs.frozen
class _Tournament:
    size: int

    def __call__(self, key: Key, population: Population) -> Individual:
        drawn = key.numpy().permutation(len(population))[: self.size]
        return min(population[at] for at in drawn)

    def __repr__(self) -> str:
        return f"tournament({self.size})"


def tournament(size: int = 2) -> _Tournament:
    """Selection, `(key, population) -> individual`: the best of `size` different ones drawn at random.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> plans = Solution([Route([0, 1])]), Solution([Route([0]), Route([1])])
    >>> tournament(2)(Key(1), tuple(Individual.of(instance, plan) for plan in plans))
    Individual(20, feasible)
    """
    return _Tournament(within(size, "size", 1))


@attrs.frozen
class _ChuBeasley:
    distance: float

    def __call__(self, key: Key, population: Population, child: Individual) -> Population:
        worst = max(population)
        if not child < worst:
            return population
        alike = [other for other in population if child.distance(other) <= self.distance]
        if alike and not child < min(population):
            return population
        leaves = min(alike, key=child.distance, default=worst)
        return tuple(sorted(child if other is leaves else other for other in population))

    def __repr__(self) -> str:
        return f"chu_beasley(distance={self.distance:g})"


def chu_beasley(*, distance: float = 0.0) -> _ChuBeasley:
    """Survival, `(key, population, child) -> population`: a child replaces the worst, if better and unlike all others.

    Unlike means further away than `distance`. A child that beats the best is let in even if it is not, in place of
    the one that it is most like (Chu and Beasley 1997, with the aspiration rule of Bolaños et al. 2018).

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> parent = Individual.of(instance, Solution([Route([0]), Route([1])]))
    >>> chu_beasley()(Key(1), (parent,), Individual.of(instance, Solution([Route([0, 1])])))
    (Individual(20, feasible),)
    """
    return _ChuBeasley(within(distance, "distance", 0.0, 1.0))


@attrs.frozen
class _DiverseSurvivors:
    size: int
    brood: int
    elite: int
    nearest: int

    def __call__(self, key: Key, population: Population, child: Individual) -> Population:
        members = sorted((*population, child))
        if len(members) < self.size + self.brood:
            return tuple(members)
        apart = np.full((len(members), len(members)), np.inf)
        for a, b in combinations(range(len(members)), 2):
            apart[a, b] = apart[b, a] = members[a].distance(members[b])
        left = np.arange(len(members))
        while len(left) > self.size:
            left = np.delete(left, self._least_fit(apart[np.ix_(left, left)]))
        return tuple(members[at] for at in left)

    def _least_fit(self, apart: Floats) -> int:
        """A clone of a better plan if there is one, or else the worst by rank in quality plus rank in diversity."""
        count = len(apart)
        clones = np.flatnonzero(np.tril(apart == 0).any(axis=1))
        if len(clones):
            return int(clones[-1])
        crowding = -np.sort(apart, axis=1)[:, : min(self.nearest, count - 1)].mean(axis=1)
        ranks = np.arange(count) + max(1 - self.elite / count, 0) * crowding.argsort(kind="stable").argsort()
        return 1 + int(ranks[1:].argmax())

    def __repr__(self) -> str:
        return f"diverse_survivors({self.size}, brood={self.brood}, elite={self.elite}, nearest={self.nearest})"


def diverse_survivors(size: int = 25, *, brood: int = 40, elite: int = 4, nearest: int = 5) -> _DiverseSurvivors:
    """Survival that weighs diversity (Vidal et al. 2012): after `brood` children, cut the population back to `size`.

    Clones go first. The others are ranked by quality and by mean distance to their `nearest` others, weighted so
    that about the `elite` best stay however alike they are.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> plans = Solution([Route([0, 1])]), Solution([Route([0]), Route([1])])
    >>> good, poor = (Individual.of(instance, plan) for plan in plans)
    >>> diverse_survivors(2, brood=1)(Key(1), (good, poor), good)
    (Individual(20, feasible), Individual(30, feasible))
    """
    sizes = within(size, "size", 1), within(brood, "brood", 1)
    return _DiverseSurvivors(*sizes, within(elite, "elite", 0), within(nearest, "nearest", 1))
