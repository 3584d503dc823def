"""Memory for structs and spans, owned by Python."""

import ctypes
from typing import Any

import numpy as np

from vrpfn._kernels.runtime.structs import layout

address = ctypes.addressof


def span(items: Any) -> tuple[int, int]:
    """What a span field stores, for a numpy array or a ctypes array."""
    return (items.ctypes.data, items.size) if isinstance(items, np.ndarray) else (address(items), len(items))


class Memory:
    """Hands out zeroed memory, which lives as long as this object. Pages that are never used cost nothing."""

    def __init__(self) -> None:
        self._blocks: list[Any] = []

    def keep(self, array: Any) -> Any:
        self._blocks.append(array)
        return array

    def numbers(self, count: int | tuple[int, int], dtype: Any) -> Any:
        return self.keep(np.zeros(count, dtype))

    def structs(self, struct: type, count: int) -> Any:
        kind = layout(struct)
        block = self.numbers(ctypes.sizeof(kind) * count + 64, np.uint8)
        return (kind * count).from_buffer(block, -block.ctypes.data % 64)

    @staticmethod
    def size_of(struct: type) -> int:
        return ctypes.sizeof(layout(struct))

    @staticmethod
    def addresses(structs: Any) -> Any:
        return address(structs) + ctypes.sizeof(structs._type_) * np.arange(len(structs))

    @staticmethod
    def divide(structs: Any, name: str, first: int, length: int, stride: int) -> None:
        """Give each struct its share of a block, as a span of this length."""
        column(structs, name, np.int64)[:] = first + stride * np.arange(len(structs))
        column(structs, name, np.int64, 1)[:] = length

    def struct(self, struct: type) -> Any:
        return self.structs(struct, 1)[0]


def column(structs: Any, name: str, dtype: Any, word: int = 0) -> Any:
    """One field of all structs of an array, as a numpy view; `word` 1 is the length of a span."""
    offset = getattr(structs._type_, name).offset + 8 * word
    return np.ndarray(len(structs), dtype, structs, offset, ctypes.sizeof(structs._type_))
