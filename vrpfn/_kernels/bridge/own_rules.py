"""A user's rule as the five functions that `rules.own` calls, compiled by themselves or else run in Python."""

import dis
import math
import statistics
import types
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import numpy as np
from numba import typeof

from vrpfn._kernels.bridge.own_functions import bound, compiled_once
from vrpfn._kernels.rules.own import fold_rules, own_terms
from vrpfn._kernels.runtime import foreign
from vrpfn._kernels.runtime.memory import Memory, column, span
from vrpfn._kernels.state.routes import OwnRule, Terms
from vrpfn.model import Instance, Route, StepError
from vrpfn.model._own_rules import Leg, RouteRule
from vrpfn.model._solution import stops_of

_MOST_EXCESS = 1e12  # an infinite one would leave prices nothing to compare
_SAMPLES = 20  # routes from which the sizes of a rule's cost and excess are guessed
_HEADROOM = 1e4  # times the dearest of them, which a route may cost before its customers are rather left unserved
_ARGUMENTS = {"visit": 2, "join": 3, "start": 2, "advance": 3, "cost": 2, "excess": 2}


class _Access(NamedTuple):
    """How the operations reach memory."""

    vehicle_at: Callable[[int], Any]
    stop_at: Callable[[int, float], Any]
    read: Callable[[int], Any]
    write: Callable[[int, Any], None]


def _nothing(vehicle: Any, summary: Any) -> float:
    return 0.0


def _stepper(rule: RouteRule) -> Callable[..., Any]:
    visit: Any = rule.visit
    join: Any = rule.join
    advance: Any = rule.advance
    if advance:
        return lambda vehicle, summary, leg, stop: advance(summary, leg, stop)
    return lambda vehicle, summary, leg, stop: join(summary, leg, visit(vehicle, stop))


def _operations(rule: RouteRule, access: _Access, step: Callable[..., Any]) -> dict[str, Any]:
    vehicle_at, stop_at, read, write = access
    first: Any = rule.visit or rule.start
    join: Any = rule.join
    cost_of, excess_of = rule.cost or _nothing, rule.excess or _nothing
    not_numbers = f"rule {rule.name!r}: cost must return a finite number, and excess a number"

    def terms(vehicle: Any, summary: Any) -> Terms:
        cost, excess = 1.0 * cost_of(vehicle, summary), 1.0 * excess_of(vehicle, summary)
        if not abs(cost) < math.inf or excess != excess:
            raise StepError(not_numbers)
        return Terms(cost, excess if excess < _MOST_EXCESS else _MOST_EXCESS)

    def begin(vehicle: int, stop: int, amount: float, out: int) -> None:
        write(out, first(vehicle_at(vehicle), stop_at(stop, amount)))

    def extend(vehicle: int, prefix: int, distance: float, time: float, stop: int, amount: float, out: int) -> None:
        write(out, step(vehicle_at(vehicle), read(prefix), Leg(distance, time), stop_at(stop, amount)))

    def prepend(vehicle: int, stop: int, amount: float, distance: float, time: float, suffix: int, out: int) -> None:
        write(out, join(first(vehicle_at(vehicle), stop_at(stop, amount)), Leg(distance, time), read(suffix)))

    def judge(vehicle: int, summary: int) -> Terms:
        return terms(vehicle_at(vehicle), read(summary))

    def insert(
        vehicle: int,
        prefix: int,
        there: float,
        time: float,
        stop: int,
        amount: float,
        onwards: float,
        more: float,
        suffix: int,
    ) -> Terms:
        longer = step(vehicle_at(vehicle), read(prefix), Leg(there, time), stop_at(stop, amount))
        return terms(vehicle_at(vehicle), join(longer, Leg(onwards, more), read(suffix)))

    walking = {"begin": begin, "extend": extend, "judge": judge}
    return walking | {"prepend": prepend, "insert": insert} if rule.join else walking


def _compile(rule: RouteRule, stop: Any, vehicle: Any) -> tuple[dict[str, int], int, Any]:
    """The address of each operation, the words of a summary, and what keeps the code alive."""
    rule = attrs.evolve(rule, **{role: bound(getattr(rule, role), count) for role, count in _ARGUMENTS.items()})
    compiler, step, leg = foreign.Compiler(), _stepper(rule), typeof(Leg(0.0, 0.0))
    first = compiler.result_of(rule.visit or rule.start, vehicle, stop)
    summary, wider = None, foreign.widened(first, first)
    while wider != summary:  # a count that starts as 0 may come to hold 0.5
        summary = wider
        wider = foreign.widened(summary, compiler.result_of(step, vehicle, summary, leg, stop))
        if rule.join:
            wider = foreign.widened(wider, compiler.result_of(rule.join, summary, leg, summary))
    access = _Access(
        foreign.reader(vehicle), foreign.reader(stop, with_first=True), foreign.reader(summary), foreign.writer(summary)
    )
    addresses = {name: compiler.address(function) for name, function in _operations(rule, access, step).items()}
    return addresses, foreign.words_in(summary), compiler


def compiled_rule(rule: RouteRule, stops: list[Any], vehicles: list[Any]) -> Any:
    """What `_compile` gives, or `None` if the rule must run in Python."""
    functions = tuple(getattr(rule, role) for role in _ARGUMENTS)
    return compiled_once(
        f"rule {rule.name!r}",
        functions,
        (type(stops[0]), type(vehicles[0])),
        lambda: _compile(rule, typeof(stops[0]), typeof(vehicles[0])),
    )


def _table(rows: list[Any]) -> Any:
    """A word for each number, as `foreign.reader` expects."""
    columns = [np.array(values) for values in zip(*rows, strict=True)]
    return np.column_stack([own.view(np.int64) if own.dtype.kind == "f" else own.astype(np.int64) for own in columns])


def add_own_rules(memory: Memory, problem: Any, instance: Instance, extras: Any) -> None:
    structs, size = memory.structs(OwnRule, len(instance.own_rules)), 0
    for struct, rule, (stops, vehicles), sizes in zip(
        structs, instance.own_rules, instance._rule_inputs, _sizes(instance), strict=True
    ):
        of_stops, of_vehicles = memory.keep(_table(stops)), memory.keep(_table(vehicles))
        struct.stops, struct.stop_size = of_stops.ctypes.data, of_stops.strides[0]
        struct.vehicles, struct.vehicle_size = of_vehicles.ctypes.data, of_vehicles.strides[0]
        addresses, words, _ = memory.keep(
            compiled_rule(rule, stops, vehicles) or _in_python(rule, struct, stops, vehicles)
        )
        for name, code in addresses.items():
            setattr(struct, name, code)
        struct.joined, struct.weight = rule.join is not None, 10 / sizes.excess
        struct.ahead, struct.behind, struct.spare = size, size + 8 * words, memory.numbers(words, np.int64).ctypes.data
        size += 16 * words
    column(extras, "summaries", np.int64)[:] = memory.numbers(
        len(extras) * size, np.uint8
    ).ctypes.data + size * np.arange(len(extras))
    problem.own_rules, problem.fold_rules, problem.own_terms = span(structs), fold_rules.address, own_terms.address


def _in_python(rule: RouteRule, struct: Any, stops: list[Any], vehicles: list[Any]) -> tuple[dict[str, int], int, Any]:
    """A summary may then be anything, and lies in a dictionary under its address."""
    summaries: dict[int, Any] = {}
    vehicle_at = {struct.vehicles + struct.vehicle_size * at: vehicle for at, vehicle in enumerate(vehicles)}
    stop_at = {struct.stops + struct.stop_size * at: stop for at, stop in enumerate(stops)}

    def stop(row: int, amount: float) -> Any:
        return stop_at[row] if stop_at[row].amount == amount else stop_at[row]._replace(amount=amount)

    access = _Access(vehicle_at.__getitem__, stop, summaries.__getitem__, summaries.__setitem__)
    made = {name: foreign.callback(function) for name, function in _operations(rule, access, _stepper(rule)).items()}
    return {name: foreign.callback_address(callback) for name, callback in made.items()}, 1, made


def _sizes(instance: Instance) -> Iterator[Terms]:
    """For each rule, the largest cost and the usual size of the excess on a few short routes."""
    count, kinds = len(instance.customers), len(instance.vehicle_types)
    for rule, (stops, vehicles) in zip(instance.own_rules, instance._rule_inputs, strict=True):
        costs, excesses = [0.0], []
        for sample in range(_SAMPLES if count else 0):
            kind, first = sample % kinds, sample * count // _SAMPLES
            route = Route(
                range(first, min(first + 1 + sample % 4, count)), vehicle_type=kind, depot=instance.depots_of(kind)[0]
            )
            places, summary = stops_of(instance, route), rule._begin(vehicles[kind], stops[route.depot])
            for a, b in pairwise(places):
                leg = Leg(
                    instance.distance(a, b, vehicle_type=kind),
                    instance.duration(a, b, vehicle_type=kind) / vehicles[kind].speed,
                )
                summary = rule._extend(vehicles[kind], summary, leg if sum(leg) < math.inf else Leg(0.0, 0.0), stops[b])
            costs.append(abs(rule._judge(vehicles[kind], summary)[0]))
            excesses.append(abs(float(rule.excess(vehicles[kind], summary))) if rule.excess else 0.0)
        yield Terms(max(costs), statistics.median([size for size in excesses if 0 < size < _MOST_EXCESS] or [10.0]))


def dearest_route(instance: Instance) -> float:
    """Far more than the user's rules are likely to charge for a route."""
    return _HEADROOM * sum(sizes.cost for sizes in _sizes(instance))


def vehicle_marks(instance: Instance) -> list[tuple[Any, ...]]:
    """For each vehicle type, what the user's rules can tell of it. Types that they cannot tell apart share figures."""
    marks: list[tuple[Any, ...]] = [() for _ in instance.vehicle_types]
    for rule, (stops, vehicles) in zip(instance.own_rules, instance._rule_inputs, strict=True):
        readers = [function for function in (rule.visit, rule.start, rule.cost, rule.excess) if function]
        fields = (
            {"index"}
            if compiled_rule(rule, stops, vehicles) is None
            else {name for f in readers for name in _read_by(f, vehicles[0])}
        )
        marks = [
            (*mark, vehicle.speed, *(getattr(vehicle, name) for name in sorted(fields)))
            for mark, vehicle in zip(marks, vehicles, strict=True)
        ]
    return marks


def _read_by(function: Any, vehicle: Any) -> set[str]:
    """The fields that a function reads of its first argument; "index" if it does anything else with that."""
    code: types.CodeType | None = getattr(function, "__code__", None)
    if code is None or not code.co_argcount or code.co_varnames[0] in code.co_cellvars:
        return {"index"}
    name, fields = code.co_varnames[0], set()
    for one, following in pairwise(dis.get_instructions(code)):
        names = one.argval if isinstance(one.argval, tuple) else (one.argval,)
        if "FAST" in one.opname and name in names:
            plain = following.opname == "LOAD_ATTR" and names.index(name) == len(names) - 1
            fields.add(following.argval if plain and following.argval in vehicle._fields else "index")
    return fields
