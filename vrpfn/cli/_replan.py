"""`vrpfn replan`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from vrpfn.cli._console import note
from vrpfn.cli._outputs import Outputs
from vrpfn.cli._reading import Reading
from vrpfn.cli._solve import Request, search_and_report
from vrpfn.io._messages import located
from vrpfn.io._plans import read_earlier_plan
from vrpfn.io._times import hours_of, refuse_bare_clock
from vrpfn.model import InputError, Instance
from vrpfn.model import _fields as fields
from vrpfn.model._moments import moment, told_by_clock
from vrpfn.replanning._locks import Lock, locks_after_cancelling
from vrpfn.replanning._replan import Replanning
from vrpfn.solver._words import counted, listed


def replan(reading: Reading, request: Request, outputs: Outputs, *, plan: Path, at: str, withdraw: list[str]) -> None:
    time = _time(at)
    inputs = (*reading.files, *request.files, plan)
    outputs.check(inputs)
    instance, clock = reading.read()
    old, cancelled, departures = read_earlier_plan(instance, plan)
    with told_by_clock(clock):
        with located(plan):
            locks = locks_after_cancelling(instance, old, time, withdraw, cancelled, departures)
        if not outputs.quiet:
            _say_what_is_locked(instance, locks, cancelled, time)
        make_run = partial(Replanning, locks=locks, at=time)
        search_and_report(instance, request, outputs, inputs, clock=clock, make_run=make_run)


def _time(text: str) -> float:
    refuse_bare_clock(text.strip(), "--at")
    try:
        hours = hours_of(text, "--at", float)
        return fields.amount(float(text) if hours is None else hours, "--at")
    except InputError:
        raise
    except ValueError:
        raise InputError(f"--at takes a time such as 12:00 or 4.5, not {text!r:.40}") from None


def _say_what_is_locked(instance: Instance, locks: Sequence[Lock], cancelled: list[str], time: float) -> None:
    planned = [customer for lock in locks for customer in lock.route.customers]
    kept = sum(lock.visits for lock in locks)
    note(f"note: at {moment(time)}, {kept:,} of the plan's {counted(len(planned), 'visit')} can no longer change")
    if cancelled:
        note(f"note: cancelled, as the instance no longer has them: {listed('customer', cancelled)}")
    if others := sorted(set(range(len(instance.customers))).difference(planned)):
        note(f"note: not in the old plan: {listed('customer', (instance.customers[at].id for at in others))}")
