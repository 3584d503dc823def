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
    depot: list[str] | None = None
    depots: Path | None = None
    columns: list[str] | None = None  # each as FIELD=HEADER
    ignore: list[str] | None = None

    @property
    def files(self) -> tuple[Path | None, ...]:
        return self.path, self.fleet, self.distances, self.durations, self.depots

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
            columns=_columns(self.columns or []),
            ignore=self.ignore or (),
            depot=self.depot,
            depots=self.depots,
        )


def _columns(pairs: list[str]) -> dict[str, list[str]]:
    from vrpfn.model import InputError

    found: dict[str, list[str]] = {}
    for pair in pairs:
        field, _, header = pair.partition("=")
        if not field.strip() or not header.strip():
            raise InputError(f"--column takes FIELD=HEADER, such as demand=Weight, not {pair!r}")
        found.setdefault(field, []).append(header)
    return found
