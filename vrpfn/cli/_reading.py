"""The files and options that together make an instance."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from vrpfn.model import Instance


class Reading(NamedTuple):
    path: Path
    fleet: Path | None
    distances: Path | None
    durations: Path | None
    metric: str | None
    objective: str | None
    split_service: bool

    @property
    def files(self) -> tuple[Path | None, ...]:
        return self.path, self.fleet, self.distances, self.durations

    def read(self) -> tuple[Instance, bool]:
        """The instance, and whether its files gave times by the clock."""
        from vrpfn.io._instances import read_timed

        return read_timed(
            self.path,
            fleet=self.fleet,
            distances=self.distances,
            durations=self.durations,
            metric=self.metric,
            objective=self.objective,
            split_service=self.split_service or None,  # without the flag, the file decides
        )
