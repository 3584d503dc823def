"""The record from which a run is repeated: its options, its start, and what the clock decided."""

from __future__ import annotations

import base64
import hashlib
import json
import logging
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from vrpfn import __version__
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._tape import Tape, route_entry, route_from
from vrpfn.solver._choose import Choice, Options
from vrpfn.solver._result import Result

ReplayLike = Result | Mapping[str, Any] | str | os.PathLike[str]

_LARGEST = 2**28  # bytes of a record once it is unpacked
_SHOWN = ("seed", "jobs", "seconds", "iterations")


def record(
    instance: Instance, method: Choice, start: Solution | None, tape: Tape, plan: Solution, finds: int | None
) -> dict[str, Any]:
    """The `replay` field of a saved plan. An interrupted run ends after this many `finds` of a better plan."""
    if obstacle := next((thread.obstacle for thread in tape.threads() if thread.obstacle), None):
        return {"method": method.name, "refused": obstacle}
    options = method.options
    given = {name: _plain(value) for name, value in options.parameters.items()}
    packed = {
        "built_in": isinstance(options.method, str),
        "parameters": {name: value[0] for name, value in given.items() if value},
        "unsaved": [name for name, value in given.items() if not value],
        "start": None if start is None else [route_entry(route) for route in start.routes],
        "tape": tape.contents(),
        "finds": finds,
        "instance": _sketch(instance),
        "routes": _digest(plan),
    }
    text = base64.b64encode(zlib.compress(json.dumps(packed, separators=(",", ":")).encode(), 9)).decode()
    shown = {name: getattr(options, name) for name in _SHOWN}
    return {"method": method.name, **shown, "vrpfn": __version__, "record": text}


@attrs.frozen
class Replay:
    """A record, opened."""

    source: str
    record: Mapping[str, Any]
    start: Solution | None
    tape: Tape
    finds: int | None
    _options: Options
    _packed: Mapping[str, Any]

    @classmethod
    def of(cls, given: ReplayLike) -> Replay:
        source, found = _found(given)
        if found is None:
            raise InputError(f"{source} holds no record of its run; a plan that solve saves as JSON does")
        try:
            if "refused" in found:
                advice = "a run with a budget of iterations alone can"
                raise InputError(f"{source}: {found['method']!r} cannot be replayed, as {found['refused']}; {advice}")
            unpacker = zlib.decompressobj()
            packed = json.loads(unpacker.decompress(base64.b64decode(found["record"]), _LARGEST))
            options = Options(found["method"], parameters=packed["parameters"], **{n: found[n] for n in _SHOWN})
            start = None if packed["start"] is None else Solution(map(route_from, packed["start"]))
            return cls(source, found, start, Tape(packed["tape"]), packed["finds"], options, packed)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError, zlib.error):
            raise InputError(f"{source}: the record of the run is damaged") from None

    def options(self, given: Options) -> Options:
        """The recorded options. A method of the user's own, and parameters that JSON cannot hold, come from `given`."""
        saved = self._options
        named = isinstance(given.method, str)
        if named and not self._packed["built_in"]:
            raise InputError(f"{self.source} was made by {saved.method:.200}: give that method to solve as well")
        if missing := [name for name in self._packed["unsaved"] if name not in given.parameters]:
            raise InputError(f"{self.source} could not keep the parameter {missing[0]!r}: give it to solve as well")
        parameters = {**saved.parameters, **{name: given.parameters[name] for name in self._packed["unsaved"]}}
        options = saved._replace(method=saved.method if named else given.method, parameters=parameters)
        for name, default, mine, theirs in zip(Options._fields, Options(), given, options, strict=True):
            if _plain(mine) not in (_plain(default), _plain(theirs)):
                logging.getLogger("vrpfn").warning("the replay keeps its own %s, %r, and not %r", name, theirs, mine)
        return options

    def check_instance(self, instance: Instance) -> None:
        if _sketch(instance) != self._packed["instance"]:
            raise InputError(f"{self.source} is the record of a run on another instance")

    def check_plan(self, plan: Solution) -> None:
        if _digest(plan) != self._packed["routes"]:
            raise self.astray()

    def astray(self) -> InputError:
        version = self.record.get("vrpfn")
        causes = "the instance, the method, a library's version or the kind of processor is not the same"
        cause = causes if version == __version__ else f"it was made by vrpfn {version}, and this is {__version__}"
        return InputError(f"the replay does not give the routes of {self.source}: {cause}")


def _found(given: ReplayLike) -> tuple[str, Any]:
    """What to call the source, and its record."""
    if isinstance(given, Result):
        return "the result", given.replay
    if isinstance(given, Mapping):
        return "the record", given.get("replay") if "routes" in given else given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"replay must be a result or the path of a saved plan, not {given!r:.40}")
    source = os.fspath(given)
    if not os.path.isfile(source):
        raise InputError(f"{source}: there is no such file")
    try:
        document = json.loads(Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{source} is not a plan in JSON, the one format that holds the record of a run") from None
    return source, document.get("replay") if isinstance(document, dict) else None


def _plain(value: Any) -> list[Any]:
    """The value as JSON gives it back, in a list; or an empty list."""
    try:
        return json.loads(json.dumps([value], default=np.generic.item))
    except (TypeError, ValueError):
        return []


def _sketch(instance: Instance) -> str:
    """Tells most instances apart at once; the routes at the end tell the others."""
    places = b"" if instance.coordinates is None else instance.coordinates.astype("<f8").tobytes()
    return hashlib.sha256(places + instance.demands.astype("<f8").tobytes()).hexdigest()[:12]


def _digest(plan: Solution) -> str:
    routes = [(route.vehicle_type, route.depot, route.trips, route.amounts) for route in plan.routes]
    return hashlib.sha256(json.dumps(routes).encode()).hexdigest()[:12]
