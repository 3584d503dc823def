"""Customers and shipments from VROOM's jobs and shipments."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

import attrs

from vrpfn.io._json_text import entries, record
from vrpfn.io._messages import check_unique, located
from vrpfn.io._vroom.values import Loads, Site, fields_of, id_of, refusal, site_of, skills_of
from vrpfn.model import Customer, InputError, Shipment
from vrpfn.model import _fields as fields

_STEP = ("id", "description", "location", "location_index", "setup", "service", "time_windows")
_JOB = (*_STEP, "delivery", "pickup", "amount", "skills", "priority")
_SHIPMENT = ("pickup", "delivery", "amount", "skills", "priority")
_REFUSED = dict.fromkeys(("setup_per_type", "service_per_type"), "a visit takes as long whichever vehicle makes it")


class Task(NamedTuple):
    """A job, or one end of a shipment, and its place in the file."""

    place: str
    kind: str  # job, pickup or delivery: VROOM numbers each kind by itself
    customer: Customer
    site: Site
    setup: float


class Order(NamedTuple):
    """What is served or left out as a whole: a job, or the two ends of a shipment."""

    tasks: tuple[Task, ...]
    priority: int | None
    amount: Any = None


def orders_of(top: dict[str, Any], loads: Loads, rows: int | None) -> list[Order]:
    orders = []
    for place, entry in entries(top, "jobs") if "jobs" in top else ():
        with located(place):
            job = fields_of(entry, _JOB, _REFUSED)
            if "amount" in job and ("delivery" in job or "pickup" in job):
                raise InputError("amount is the old name of delivery, and cannot stand beside delivery or pickup")
            demand = loads.of(job, "amount" if "amount" in job else "delivery")
            task = _task(place, "job", job, rows, demand=demand, pickup=loads.of(job, "pickup"), skills=skills_of(job))
            orders.append(Order((task,), _priority(job)))
    for place, entry in entries(top, "shipments") if "shipments" in top else ():
        with located(place):
            shipment = record(entry, _SHIPMENT)
            ends = tuple(_end(place, kind, shipment, rows) for kind in ("pickup", "delivery"))
            orders.append(Order(ends, _priority(shipment), loads.of(shipment, "amount")))
    for kind in ("job", "pickup", "delivery"):
        check_unique(kind, ((task.place, task.customer.id) for task in tasks_of(orders) if task.kind == kind))
    return orders


def tasks_of(orders: list[Order]) -> list[Task]:
    return [task for order in orders for task in order.tasks]


def check_setups(tasks: list[Task], starts: Collection[object]) -> None:
    """VROOM skips a setup where the vehicle is there already. Anywhere else, it is part of the service."""
    visits = Counter([*starts, *(task.site.key for task in tasks)])
    for task in tasks:
        if task.setup and visits[task.site.key] > 1:
            with located(task.place):
                raise refusal(
                    "setup", "another task or a start is at the same place; add it to service to pay it always"
                )


def customers_of(orders: list[Order], dearest_plan: float | None) -> tuple[list[Customer], list[Shipment]]:
    """Given a bound on any plan's cost, prizes rank plans as VROOM does: by priorities, by tasks done, then by cost."""
    tasks = tasks_of(orders)
    uses = Counter(task.customer.id for task in tasks)
    step = math.gcd(*(order.priority or 0 for order in orders)) or 1
    customers, shipments = [], []
    for order in orders:
        prize = None
        if dearest_plan is not None:
            prize = dearest_plan * len(order.tasks) * (1 + (len(tasks) + 1) * (order.priority or 0) // step)
            if prize > fields.LARGEST:
                raise refusal("priority", "the prizes that rank these tasks would be too large; use fewer levels")
        ends = [task.customer for task in order.tasks]
        if len(ends) == 1:
            customers.append(attrs.evolve(ends[0], prize=prize))
            continue
        for task in order.tasks:
            name = task.customer.id
            customers.append(attrs.evolve(task.customer, id=f"{task.kind} {name}" if uses[name] > 1 else name))
        shipments.append(Shipment(customers[-2].id, customers[-1].id, amount=order.amount, prize=prize))
    return customers, shipments


def _end(place: str, kind: str, shipment: dict[str, Any], rows: int | None) -> Task:
    if kind not in shipment:
        raise InputError(f"the field {kind!r} is missing")
    with located(kind):
        step = fields_of(shipment[kind], _STEP, _REFUSED)
        return _task(f"{place}: {kind}", kind, step, rows, skills=skills_of(shipment))


def _task(place: str, kind: str, stated: dict[str, Any], rows: int | None, **options: Any) -> Task:
    name = id_of(stated)
    site = site_of(stated, "location", rows)
    if site is None:
        raise InputError(f"the field {'location' if rows is None else 'location_index'!r} is missing")
    setup = fields.amount(stated.get("setup", 0), "setup")
    options["service_time"] = setup + fields.amount(stated.get("service", 0), "service")
    options["windows"] = fields.windows(stated.get("time_windows", ()), "time_windows")
    if stated.get("description"):
        options["notes"] = {"description": fields.text(stated["description"], "description")}
    return Task(place, kind, Customer(name, site.x, site.y, **options), site, setup)


def _priority(stated: dict[str, Any]) -> int | None:
    return fields.within(stated["priority"], "priority", 0, 100) if "priority" in stated else None
