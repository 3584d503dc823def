"""toolz's `curry`, with types that say what each way of calling a split gives."""

from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, Protocol, Self, TypeVar, cast, overload

import toolz

from vrpfn.model import Instance

Arguments = ParamSpec("Arguments")
Cut = TypeVar("Cut", covariant=True)


class Curried(Protocol[Arguments, Cut]):
    """A split that waits for its tour if given only an instance, and for both if given only options."""

    __name__: str

    @property
    def func(self) -> Callable[Arguments, Cut]: ...
    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Cut: ...
    @overload
    def __call__(self, instance: Instance, **options: Any) -> Callable[[Iterable[Any]], Cut]: ...
    @overload
    def __call__(self, **options: Any) -> Self: ...


def curry(split: Callable[Arguments, Cut]) -> Curried[Arguments, Cut]:
    return cast("Curried[Arguments, Cut]", toolz.curry(split))
