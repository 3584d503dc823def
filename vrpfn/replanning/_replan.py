"""`solve` for a day that has begun."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import attrs

from vrpfn.evaluation import Rule, evaluate, schedule
from vrpfn.methods import Method
from vrpfn.model import InputError, Instance, NoPlanError, Solution
from vrpfn.model._clock import off_the_clock
from vrpfn.model._moments import moment
from vrpfn.model._solution import check_references
from vrpfn.replanning._locked import follow, whole_state
from vrpfn.replanning._locks import Lock, locks_after_cancelling, locks_at
from vrpfn.replanning._remainder import Remainder
from vrpfn.replanning._splice import cut, joined
from vrpfn.search import State
from vrpfn.solver import Result
from vrpfn.solver._choose import Choice, Factory, Options, Search, check_parameters
from vrpfn.solver._diagnose import diagnose
from vrpfn.solver._explain import explain
from vrpfn.solver._left_out import reasons
from vrpfn.solver._replay import ReplayLike
from vrpfn.solver._run import Run
from vrpfn.solver._solve import finish, prepare


def replan(
    instance: Instance,
    plan: Solution,
    *,
    at: float,
    withdraw: Iterable[int | str] = (),
    planned_for: Instance | None = None,
    method: str | Method | Search | Factory = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    start: Solution | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Callable[[State], object] | None = None,
    bound_seconds: float | None = None,
    replay: ReplayLike | None = None,
) -> Result:
    """A plan for the whole day that is `plan` until the time `at`, and as good as can be found from then on.

    `instance` is the day as it is now. If orders have been cancelled, or it has other positions for any other reason,
    give the instance that `plan` was `planned_for`, and they are matched by id. The routes in `withdraw`, numbered
    from 1, make no further visit. The other options are those of `solve`.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)])
    >>> result = replan(instance, Solution([Route([0, 1])]), at=2, iterations=100)
    >>> result.solution.routes[0].customers, result.solution.routes[0].starts
    ((0, 1, 2), (3.0, 7.0, 10.0))
    """
    if planned_for is None:
        locks = locks_at(instance, plan, at, withdraw=withdraw)
    else:
        departures = {route: report.departure for route, report in enumerate(evaluate(planned_for, plan).routes)}
        matched, cancelled = _matched(instance, planned_for, schedule(planned_for, plan))
        locks = locks_after_cancelling(instance, matched, at, withdraw, cancelled, departures)
    options = Options(method, seconds, iterations, seed, jobs, check_parameters(parameters))
    make_run = partial(Replanning, locks=locks, at=at)
    run = prepare(instance, options, start, replay=replay, bound_seconds=bound_seconds, make_run=make_run)
    return finish(run, progress)


def _matched(instance: Instance, old: Instance, plan: Solution) -> tuple[Solution, list[str]]:
    """The plan by this instance's positions, and the cancelled customers, whose positions come after the others."""
    ids = [customer.id for customer in instance.customers]
    cancelled = sorted({old.customers[customer].id for customer in plan.giant_tour}.difference(ids))
    customers = {name: position for position, name in enumerate(ids + cancelled)}

    def position(group: str, before: int) -> int:
        name, names = getattr(old, group)[before].id, [record.id for record in getattr(instance, group)]
        if name not in names:
            raise InputError(f"the plan uses {name!r}, which is no longer among the instance's {group}")
        return names.index(name)

    routes = [
        attrs.evolve(
            route,
            customers=[customers[old.customers[customer].id] for customer in route.customers],
            vehicle_type=position("vehicle_types", route.vehicle_type),
            depot=position("depots", route.depot),
            reloads=[attrs.evolve(reload, depot=position("depots", reload.depot)) for reload in route.reloads],
        )
        for route in plan.routes
    ]
    return Solution(routes), cancelled


def _stranded(rest: Remainder) -> list[str]:
    """Why the customers that only a withdrawn vehicle could serve have no plan."""
    kinds = [kind for kind in rest.instance.vehicle_types if kind.count != 0]
    stranded = [
        customer
        for customer, optional in zip(rest.instance.customers, rest.instance.optional, strict=True)
        if not optional and not any(kind.can_serve(customer) for kind in kinds)
    ]
    return [
        f"customer {customer.id!r} needs the vehicle of route {lock.route.label}, which is withdrawn; "
        "cancel the order, or let another vehicle take it"
        for customer in stranded
        for lock in rest.locks
        if lock.withdrawn and rest.whole.vehicle_types[lock.route.vehicle_type].can_serve(customer)
    ]


@attrs.frozen(kw_only=True, repr=False)
class _Replanned(Result):
    _why: dict[int, str] = attrs.field(eq=False)

    @property
    def left_out(self) -> dict[int, str]:
        return self._why


class Replanning(Run):
    """A run whose method sees only the remainder of the day. Even its partial plan keeps the past."""

    def __init__(
        self,
        instance: Instance,
        method: Choice,
        start: Solution | None,
        *,
        locks: Sequence[Lock],
        at: float,
        **run: Any,
    ) -> None:
        self._rest = Remainder(instance, locks, at)
        self._old = Solution(lock.route for lock in self._rest.locks)
        self._begin = method.begin
        if start is not None:
            check_references(instance, start)
        self._attempt = cut(self._rest, self._old if start is None else start)
        super().__init__(instance, method._replace(begin=self._whole_states), None, **run)
        self.start = start  # for the record of a replay; it need not hold the locks, so it is never the answer
        self.latest = whole_state(self._rest, self._attempt)

    def result(self, *, interrupted: bool = False) -> Result:
        """What keeps a customer out may be the locks, so the reasons are those of the remainder."""
        result, rest = super().result(interrupted=interrupted), self._rest
        if not result.evaluation.left_out:
            return result
        why = {
            rest.jobs[job].customer: text for job, text in reasons(rest.instance, cut(rest, result.solution)).items()
        }
        why = {at: why.get(at) or result.left_out[at] for at in result.evaluation.left_out}
        return _Replanned(**attrs.asdict(result, recurse=False), why=why)

    def _whole_states(self, instance: Instance, _: Solution | None) -> Iterator[State]:
        rest = self._rest
        with off_the_clock():
            cut_short = any(lock.withdrawn and lock.route.customers[lock.visits :] for lock in rest.locks)
            carry_on = None if cut_short else State.of(instance, self._old)
            if not (carry_on and carry_on.feasible) and (causes := _stranded(rest) or diagnose(rest.instance)):
                raise NoPlanError(tuple(f"from {moment(rest.at)} on, {cause}" for cause in causes))
        yield from follow(rest, self._attempts, self._attempt, carry_on if carry_on and carry_on.feasible else None)

    def _attempts(self, remainder: Instance, start: Solution) -> Iterator[State]:
        for state in self._begin(remainder, start):
            self._attempt = getattr(state, "best", self._attempt)
            yield state

    def _failure(self, latest: State, bound: float | None) -> NoPlanError:
        rest = self._rest
        if evaluate(rest.instance, self._attempt).feasible:
            whole = joined(rest, rest.timed(self._attempt))
            faults = evaluate(self.instance, whole).violations
            return NoPlanError(tuple(f"with the visits that cannot change, {fault}" for fault in faults))
        error = explain(rest.instance, [self._attempt], proved=False)
        kept = joined(rest, rest.timed(error.partial or Solution()))
        faults = evaluate(self.instance, kept).violations
        sound = bool(kept.routes) and all(fault.rule in (Rule.UNSERVED, Rule.AMOUNT) for fault in faults)
        return NoPlanError(error.reasons, partial=kept if sound else None)
