"""Many arcs of an instance at once, without building its matrix."""

from typing import Any

from vrpfn.model._fields import Floats
from vrpfn.model._instance import Instance
from vrpfn.model._metrics import measure_many


def arcs_between(instance: Instance, origins: Any, targets: Any) -> tuple[Floats, Floats]:
    """Distances, and times at speed 1, between two arrays of places that broadcast together."""
    if instance.distances is not None:
        distances = instance.distances[origins, targets]
    else:
        assert instance.coordinates is not None
        distances = measure_many(instance.metric, instance.coordinates[origins], instance.coordinates[targets])
    return distances, distances if instance.durations is None else instance.durations[origins, targets]
