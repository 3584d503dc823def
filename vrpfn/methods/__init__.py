"""Whole solvers, one short file each: `(key, instance, *, stop, ...) -> a stream of states`."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from vrpfn._lazy import lazy
from vrpfn.search import State

if TYPE_CHECKING:
    from vrpfn.methods._acs import acs
    from vrpfn.methods._auto import auto, auto_search
    from vrpfn.methods._auto_settings import AutoSettings, auto_settings
    from vrpfn.methods._bolanos import bolanos
    from vrpfn.methods._exact import exact
    from vrpfn.methods._karagul import karagul, ochi
    from vrpfn.methods._minmax_ants import minmax_ants
    from vrpfn.methods._stepwise_mip import stepwise_mip

Method = Callable[..., Iterator[State]]

__all__ = [
    "AutoSettings",
    "Method",
    "acs",
    "auto",
    "auto_search",
    "auto_settings",
    "bolanos",
    "exact",
    "karagul",
    "minmax_ants",
    "ochi",
    "stepwise_mip",
]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._acs": ["acs"],
        "._auto": ["auto", "auto_search"],
        "._auto_settings": ["AutoSettings", "auto_settings"],
        "._bolanos": ["bolanos"],
        "._exact": ["exact"],
        "._karagul": ["karagul", "ochi"],
        "._minmax_ants": ["minmax_ants"],
        "._stepwise_mip": ["stepwise_mip"],
    },
)
