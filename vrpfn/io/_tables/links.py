"""What ties a customer to another row: shipments, and promises to a vehicle."""

from collections.abc import Sequence
from typing import Any

import attrs

from vrpfn.io._messages import located
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables import loads
from vrpfn.io._tables.names import Ids
from vrpfn.io._tables.places import Entry
from vrpfn.io._tables.table import Table, field_of, names_in
from vrpfn.model import InputError, Shipment, VehicleType

PROMISE = "vehicle: "  # begins the skill that only the promised vehicles have


def promise(entries: Sequence[Entry], kinds: Sequence[VehicleType], fleet: Table | None) -> list[VehicleType]:
    """Give each promised order a made-up skill, and the vehicles that may take it that skill too."""
    ids, aliases = Ids("vehicles", [kind.id for kind in kinds]), _aliases(fleet)
    several = {kind.id for kind in kinds if kind.count != 1}
    granted: dict[str, dict[str, None]] = {kind.id: dict.fromkeys(kind.skills) for kind in kinds}
    for table, row, record in (entry for entry in entries if "vehicle" in entry.record):
        text = record["vehicle"]
        if text.lower() in ("any", "-") and text not in ids:
            continue
        allowed = []
        with located(f"{table.source}: {row}"):
            for name in [text] if text in ids or text.casefold() in aliases else names_in(text):
                allowed += (name not in ids and aliases.get(name.casefold())) or [ids.find(table, "vehicle", name)]
        skill = PROMISE + " or ".join(dict.fromkeys(allowed))
        record["skills"] = [*record.get("skills", ()), skill]
        for name in allowed:
            granted[name][skill] = None
            if name in several:
                table.warn_once(
                    "promise", f"{name!r} is several vehicles, and any of them may take what it is promised"
                )
    return [attrs.evolve(kind, skills=tuple(granted[kind.id])) for kind in kinds]


def shipments(entries: Sequence[Entry], table: Table | None) -> list[Shipment]:
    """From the customers that name a delivery, and from a table of shipments."""
    senders = [entry for entry in entries if "shipment_to" in entry.record]
    ids = Ids("customers", [entry.id for entry in entries] if senders or table else [])
    records = {entry.id: entry.record for entry in entries}
    found = []
    for entry in senders:
        places, row, record = entry
        with located(f"{places.source}: {row}"):
            target = ids.find(places, "shipment_to", record["shipment_to"])
            amount = record.pop("shipment_amount") if "shipment_amount" in record else record.pop("pickup", None)
            if amount is None and record.get("demand"):
                places.warn_once(
                    "amount", f"the shipment from {entry.id!r} has no shipment_amount; a demand comes from the depot"
                )
            elif amount and records[target].get("demand") == amount and not places.keys("shipment_amount"):
                del records[target]["demand"]
                places.warn_once("twice", f"the demand of {target!r} is taken to be what it gets from {entry.id!r}")
            found.append(Shipment(entry.id, target, amount=amount, prize=record.pop("prize", None)))
    for places, row, record in entries:
        if record.get("shipment_amount") and "shipment_to" not in record:
            raise InputError(f"{places.source}: {row}: shipment_to is empty, but there is a shipment_amount")
    if table is not None:
        with located(table.source):
            found += _listed(table, ids)
    return found


def _listed(table: Table, ids: Ids) -> list[Shipment]:
    found = []
    for row, record in table.parsed(_value):
        with located(row):
            loads.gather(record)
            if not record.keys() >= {"pickup_id", "delivery_id"}:
                raise InputError("a shipment needs a pickup and a delivery")
            pickup, delivery = (ids.find(table, end, record[end]) for end in ("pickup_id", "delivery_id"))
            found.append(Shipment(pickup, delivery, amount=record.get("amount", 0.0), prize=record.get("prize")))
    return found


def _value(table: Table, key: str, cell: Cell) -> Any:
    if field_of(key) == "amount":
        return loads.number(table, key, cell)
    return table.numbers.read(cell, key) if key == "prize" else text_of(cell)


def _aliases(fleet: Table | None) -> dict[str, list[str]]:
    """The vehicles that go by a cell of an unused column, such as their driver or their model."""
    found: dict[str, list[str]] = {}
    if fleet is not None and "id" in fleet.columns:
        for column in fleet.unused:
            for cell, name in zip(column.cells, fleet.columns["id"].cells, strict=True):
                if isinstance(cell, str) and any(map(str.isalpha, cell)) and text_of(name):
                    found.setdefault(text_of(cell).casefold(), []).append(text_of(name))
    return found
