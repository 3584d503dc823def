"""The decorators that compile kernels."""

import functools
import logging
import threading
import types
import typing
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import codegen, compiler, registry

from vrpfn._kernels.runtime.cache import Cache
from vrpfn._kernels.runtime.structs import numba_type
from vrpfn.model._clock import off_the_clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Part(codegen.JITCodeLibrary):
    """Code that is only ever linked into a caller, and optimised there. Numba would do that at each level of calls."""

    @property
    def codegen(self) -> Any:
        return types.SimpleNamespace(set_env=lambda name, environment: None)  # it has no machine code to bind one to

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(compiler.Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Part(self.state.targetctx.codegen(), "part")


class _Dispatcher(registry.CPUDispatcher):
    def compile(self, sig: Any) -> Any:
        with off_the_clock():
            return super().compile(sig)


class _Annotated(_Dispatcher):
    """Compiles once, for its annotations, where Numba would compile for each mix of argument types and literals."""

    def prepare(self) -> Any:
        if not self.overloads:
            *arguments, result = map(numba_type, typing.get_type_hints(self.py_func).values())
            self.compile(result(*arguments))
            self.disable_compile()
        return next(iter(self.overloads.values()))

    def get_call_template(self, args: Any, kws: Any) -> Any:
        self.prepare()
        return super().get_call_template(args, kws)


@functools.cache
def _say_compiling() -> None:
    logging.getLogger("vrpfn").warning("Compiling the search kernels: this takes up to half a minute, once.")


def _cached(dispatcher: Any, source: Any = None) -> Any:
    dispatcher._cache = Cache(source or dispatcher.py_func, _say_compiling, dispatcher.targetoptions.get("_nrt", True))
    return dispatcher


def compiled(function: Function) -> Function:
    """A cached function that Python calls with plain arrays."""
    return cast(Function, _cached(_Dispatcher(function, targetoptions=dict(_OPTIONS))))


def part(function: Any, options: dict[str, Any]) -> Any:
    return _Dispatcher(function, targetoptions=dict(options), pipeline_class=_PartCompiler)


def inner(function: Function) -> Function:
    """A function that only `compiled` and `inner` functions call."""
    return cast(Function, part(function, {**_OPTIONS, "no_cpython_wrapper": True}))


def kernel(function: Function) -> Function:
    """A function on structs and numbers that only other kernels call. It cannot allocate."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False, "no_rewrites": True}
    return cast(Function, _Annotated(function, targetoptions=options, pipeline_class=_PartCompiler))


def inlined(function: Function) -> Function:
    """A kernel so small and hot that it is always compiled into its callers."""
    dispatcher: Any = kernel(function)
    dispatcher.targetoptions["forceinline"] = True
    return cast(Function, dispatcher)


class Entry:
    """A kernel that is compiled and cached by itself, when it is first needed. `source` is the one that it wraps.

    `entry()` is a function for Python, with addresses in place of structs. Kernels call its `address`.
    """

    def __init__(self, function: Callable[..., Any], source: Any = None) -> None:
        self._function, self._source = function, source
        self._result: Any = None

    def __call__(self) -> Callable[..., Any]:
        return self._ready().entry_point

    @functools.cached_property
    def address(self) -> int:
        return address_of(self._ready())

    def _ready(self) -> Any:
        if self._result is None:
            with off_the_clock(), _lock:
                dispatcher = _Annotated(self._function, targetoptions={**_OPTIONS, "_nrt": False, "no_rewrites": True})
                self._result = self._result or patiently(_cached(dispatcher, self._source).prepare)
        return self._result


def entry(function: Callable[..., Any]) -> Entry:
    return Entry(function)


def address_of(result: Any) -> int:
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


_lock = threading.Lock()


def patiently(job: Callable[[], Any]) -> Any:
    """Run in a thread, so that Ctrl-C ends the wait at once and cannot land inside the compiler."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(job())
        except BaseException as error:
            outcome.append(error)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    worker.join()
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]
