"""Turns a method's name, budget and parameters into something that can be started."""

import inspect
import logging
import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import partial, reduce
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, runtime_checkable

import attrs

from vrpfn import methods, search
from vrpfn._kernels._step import call_text, name_of
from vrpfn.methods import Method
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model import _fields as fields
from vrpfn.search import State, Stop
from vrpfn.search._compose import with_first_plan
from vrpfn.search._search import terms_in
from vrpfn.search._terms import Terms

NAMES = tuple(name.replace("_", "-") for name in methods.__all__ if name.islower() and not name.startswith("auto_"))
_SET_BY_SOLVE = {"stop": "seconds or iterations", "start": "start", "jobs": "jobs"}


@runtime_checkable
class Search(Protocol):
    """A step that can show its states on the way."""

    def stream(self, key: Key, instance: Instance, solution: Solution) -> Iterator[State]: ...


Factory = Callable[..., Search]


class Options(NamedTuple):
    """All that sets a run's course, but for its instance and its start."""

    method: Any = "auto"
    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    jobs: int = 1
    parameters: Mapping[str, Any] = MappingProxyType({})


class Choice(NamedTuple):
    name: str
    begin: Callable[[Instance, Solution | None], Iterable[State]]
    options: Options = Options()
    terms: Terms = Terms()  # those that are known before the first state

    @property
    def repeats(self) -> bool:
        """Whether the clock decides nothing, as in every built-in method under a budget of iterations alone."""
        options = self.options
        return isinstance(options.method, str) and options.seconds is None and options.iterations is not None


def choose(
    method: str | Method | Search | Factory,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    parameters: Mapping[str, Any] | None = None,
) -> Choice:
    """Check every option now, so that a mistake is reported before any work."""
    key, stop = Key(seed), _budget(seconds, iterations)
    if fields.whole(jobs, "jobs") < 1:
        raise InputError("jobs must be at least 1")
    parameters = check_parameters(parameters)
    budget = None if seconds is None else float(seconds), None if iterations is None else int(iterations)
    stated = Options(method, *budget, int(seed), int(jobs), parameters)
    method = _by_name(method) if isinstance(method, str) else method
    name = _name_of(method)
    factory = _is_factory(method, parameters)
    function: Any = _as_method(method) if isinstance(method, Search) else method
    accepted = dict(inspect.signature(function).parameters) if factory else _options_of(function, name)
    options = _checked(parameters, accepted, name)
    if "jobs" in accepted:
        options["jobs"] = int(jobs)
    elif jobs > 1:
        logging.getLogger("vrpfn").warning("method %r runs one job, not %d", name, jobs)
    if factory:
        method = _made(function, name, options)
        function, options = _as_method(method), {}
        accepted = _options_of(function, name)

    def begin(instance: Instance, start: Solution | None) -> Iterable[State]:
        given = {"stop": stop, "start": start}
        given = {option: value for option, value in given.items() if value is not None or option in accepted}
        for option in given:
            if option not in accepted and not _takes_any(accepted):
                raise InputError(f"method {name!r} has no `{option}` option, so it cannot take {_SET_BY_SOLVE[option]}")
        return function(key, instance, **given, **options)

    return Choice(name, begin, stated, terms_in(method) if isinstance(method, search.Search) else Terms())


def check_parameters(parameters: Any) -> dict[str, Any]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to values, not {parameters!r:.40}")
    return dict(parameters or {})


def _is_factory(method: Any, parameters: Mapping[str, Any]) -> bool:
    """A method begins with a key and an instance. A factory takes nothing but parameters."""
    try:
        first = list(inspect.signature(method).parameters.values())[:2]
    except (TypeError, ValueError):
        return False
    if isinstance(method, Search) or any(one.kind is one.VAR_POSITIONAL or one.name == "key" for one in first):
        return False
    wanted = [one for one in first if one.kind <= one.POSITIONAL_OR_KEYWORD and one.default is one.empty]
    return len(wanted) < 2 or any(one.name in parameters for one in wanted)


def _made(factory: Factory, name: str, options: dict[str, Any]) -> Search:
    try:
        made = factory(**options)
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{call_text(name, **options):.200} could not make a search: {cause}") from error
    if not isinstance(made, Search):
        raise InputError(f"{name:.60} takes no key and instance, so it must return a search, not {made!r:.60}")
    return made


def _budget(seconds: float | None, iterations: int | None) -> Stop | None:
    rules = [] if seconds is None else [search.seconds(seconds)]
    rules += [] if iterations is None else [search.iterations(iterations)]
    return reduce(operator.or_, rules) if rules else None


def _by_name(name: str) -> Method:
    spelt = name.lower().replace("_", "-")
    if spelt not in NAMES:
        raise InputError(f"there is no method {name!r}{_suggestion(spelt, NAMES)} The methods are {', '.join(NAMES)}.")
    return getattr(methods, spelt.replace("-", "_"))


def _name_of(method: Any) -> str:
    if isinstance(method, partial):
        return _name_of(method.func)
    name = name_of(method)
    return name.replace("_", "-") if name in methods.__all__ else name


def _as_method(steps: Search) -> Method:
    def method(key: Key, instance: Instance, *, stop: Stop | None, start: Solution | None) -> Iterator[State]:
        first, kind, budgeted = start or Solution(), type(steps), steps
        # Only the search itself can end at an exact iteration, and cool down over the whole budget.
        heeds = attrs.has(kind) and "stop" in attrs.fields_dict(kind)
        if stop is not None and heeds:
            budgeted = attrs.evolve(steps, stop=stop)  # type: ignore[misc]
        if isinstance(budgeted, search.Search) and not first.routes:
            budgeted = with_first_plan(budgeted)
        states = budgeted.stream(key, instance, first)
        return states if stop is None or heeds else search.until(stop, states)

    return method


def _options_of(function: Any, name: str) -> dict[str, inspect.Parameter]:
    """What the method takes after its key and instance."""
    try:
        signature = inspect.signature(function)
        signature.bind_partial(None, None)
    except (TypeError, ValueError):
        method = "a function (key, instance, *, stop, start) that yields states"
        raise InputError(
            f"method must be a name, a search, a factory of searches or {method}, not {name:.60}"
        ) from None
    options = dict(list(signature.parameters.items())[2:])
    if "solution" in options:
        raise InputError(f"{name:.60} is a step, not a method: make a search of it with vrpfn.search.iterate")
    return options


def _checked(parameters: Mapping[str, Any], accepted: dict[str, inspect.Parameter], method: str) -> dict[str, Any]:
    known = {
        name: option.default
        for name, option in accepted.items()
        if name not in _SET_BY_SOLVE and option.kind in (option.KEYWORD_ONLY, option.POSITIONAL_OR_KEYWORD)
    }
    for name, value in parameters.items():
        if name in _SET_BY_SOLVE:
            raise InputError(f"{name!r} is not a parameter of a method: give {_SET_BY_SOLVE[name]} directly")
        if name not in known and not _takes_any(accepted):
            listed = f"Its parameters are {', '.join(known)}." if known else "It has no parameters."
            raise InputError(f"method {method!r} has no parameter {name!r}{_suggestion(str(name), known)} {listed}")
        if isinstance(known.get(name), numbers.Real) and not isinstance(value, numbers.Real | None):
            kind = "true or false" if isinstance(known[name], bool) else "a number"
            raise InputError(f"parameter {name!r} of method {method!r} must be {kind}, not {value!r:.40}")
    for name, default in known.items():
        if default is inspect.Parameter.empty and name not in parameters:
            raise InputError(f"method {method!r} needs the parameter {name!r}")
    return dict(parameters)


def _takes_any(accepted: dict[str, inspect.Parameter]) -> bool:
    return any(option.kind is option.VAR_KEYWORD for option in accepted.values())


def _suggestion(word: str, choices: Iterable[str]) -> str:
    close = get_close_matches(word, list(choices), n=1)
    return f"; did you mean {close[0]!r}?" if close else "."
