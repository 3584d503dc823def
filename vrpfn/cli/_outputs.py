"""The files that a command writes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from vrpfn import plot
from vrpfn.cli._console import note
from vrpfn.io import write_solution
from vrpfn.io._atomic import check_writable
from vrpfn.model import Instance, Solution
from vrpfn.plot._save import format_of


class Outputs(NamedTuple):
    out: Path | None
    plot: Path | None
    quiet: bool

    def check(self, inputs: Sequence[Path | None] = ()) -> None:
        """Refuse now what could not be written after the search."""
        if self.plot:
            format_of(self.plot)
        for path in filter(None, (self.out, self.plot)):
            check_writable(path, inputs=inputs)

    def for_partial_plan(self) -> "Outputs":
        """Beside the files that were asked for: plan.json becomes plan.partial.json. A device or pipe gets nothing."""
        out, picture = (
            path.with_suffix(f".partial{path.suffix}") if path and (path.is_file() or not path.exists()) else None
            for path in (self.out, self.plot)
        )
        return Outputs(out, picture, self.quiet)

    def write(self, instance: Instance, plan: Solution, **details: Any) -> None:
        if self.out:
            write_solution(instance, plan, self.out, **details)
            self.wrote(self.out)

    def draw(self, instance: Instance, plan: Solution, *, clock: bool) -> None:
        if self.plot:
            plot.save(plot.overview(instance, plan, clock=clock), self.plot)
            self.wrote(self.plot)

    def wrote(self, path: Path) -> None:
        if not self.quiet:
            note(f"wrote {path}")
