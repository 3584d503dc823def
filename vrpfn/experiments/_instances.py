"""An instance in an experiment's folder. JSON holds no code, so rules of the user's own go to a file beside it."""

import pickle
from pathlib import Path
from typing import Any

import attrs
import cloudpickle

from vrpfn import io
from vrpfn.experiments._folder import make_room
from vrpfn.io._atomic import write_bytes
from vrpfn.io._messages import located, log
from vrpfn.io._source import load
from vrpfn.model import InputError, Instance

_REST, _RULES = ".without-own-rules.json", ".own-rules.pickle"


def save_instance(instance: Instance, path: Path) -> None:
    own_rules = instance.own_rules
    target = make_room(path.with_suffix(_REST) if own_rules else path)
    if target.exists():
        return
    if own_rules:
        try:
            packed = cloudpickle.dumps(own_rules)
        except Exception as error:
            log.warning("%s is saved without its own rules, which cannot be pickled: %s", target, error)
        else:
            write_bytes(path.with_suffix(_RULES), packed)
    io.write(attrs.evolve(instance, own_rules=()) if own_rules else instance, target)


def read_plain(path: Path) -> Instance:
    """Enough of the instance to read a plan by."""
    return io.read(path.with_suffix(_REST) if path.with_suffix(_REST).exists() else path)


def read_instance(path: Path, own_rules: Any, *, trust: bool) -> Instance:
    """The whole instance, with these `own_rules` if they are still at hand."""
    instance = read_plain(path)
    if not path.with_suffix(_REST).exists():
        return instance
    with located(path.with_suffix(_RULES)):
        return attrs.evolve(instance, own_rules=own_rules or _unpickled(path.with_suffix(_RULES), trust))


def _unpickled(path: Path, trust: bool) -> Any:
    if not trust:
        raise InputError("the instance has rules of its own, and loading them runs their code: pass trust=True")
    data = load(path)
    try:
        return pickle.loads(data)
    except Exception as error:
        advice = "it needs the versions of Python and of the libraries that wrote it"
        raise InputError(f"the rules cannot be loaded ({type(error).__name__}: {error}); {advice}") from error
