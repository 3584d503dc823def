"""The files that a command writes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from vrpfn import plot
from vrpfn.cli._console import note
from vrpfn.io import write_solution
from vrpfn.io._atomic import check_writable
from vrpfn.io._plans import check_holds
from vrpfn.model import Instance, Solution
from vrpfn.plot._save import format_of


def _paths(given: Path | Sequence[Path] | None) -> tuple[Path, ...]:
    return (given,) if isinstance(given, Path) else tuple(dict.fromkeys(given or ()))


def _partial(path: Path | None) -> Path | None:
    """A device or pipe has nothing beside it."""
    return path.with_suffix(f".partial{path.suffix}") if path and (path.is_file() or not path.exists()) else None


@attrs.frozen
class Outputs:
    out: tuple[Path, ...] = attrs.field(converter=_paths)
    plot: Path | None
    quiet: bool

    def check(self, inputs: Sequence[Path | None] = ()) -> None:
        """Refuse now what could not be written after the search."""
        if self.plot:
            format_of(self.plot)
        for path in filter(None, (*self.out, self.plot)):
            check_writable(path, inputs=inputs)

    def check_holds(self, instance: Instance) -> None:
        """Refuse now a kind of file that might not hold a plan for this instance."""
        for path in self.out:
            check_holds(instance, path)

    def for_partial_plan(self) -> "Outputs":
        """Beside the files that were asked for: plan.json becomes plan.partial.json."""
        return Outputs(list(filter(None, map(_partial, self.out))), _partial(self.plot), self.quiet)

    def write(self, instance: Instance, plan: Solution, **details: Any) -> None:
        for path in self.out:
            write_solution(instance, plan, path, **details)
            self.wrote(path)

    def draw(self, instance: Instance, plan: Solution, *, clock: bool) -> None:
        if self.plot:
            plot.save(plot.overview(instance, plan, clock=clock), self.plot)
            self.wrote(self.plot)

    def wrote(self, path: Path) -> None:
        if not self.quiet:
            note(f"wrote {path}")
