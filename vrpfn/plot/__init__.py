"""Pictures of plans and searches. Each draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.plot._convergence import convergence
    from vrpfn.plot._gantt import gantt
    from vrpfn.plot._map import route_map
    from vrpfn.plot._overview import overview
    from vrpfn.plot._save import save
    from vrpfn.plot._trails import trails

__all__ = ["convergence", "gantt", "overview", "route_map", "save", "trails"]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._convergence": ["convergence"],
        "._gantt": ["gantt"],
        "._map": ["route_map"],
        "._overview": ["overview"],
        "._save": ["save"],
        "._trails": ["trails"],
    },
)
