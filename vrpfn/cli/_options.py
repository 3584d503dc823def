"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(name: str, metavar: str | None, text: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False, **settings)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


InstanceFile = Annotated[Path, argument("INSTANCE", "JSON, CSV, TSV, xlsx, VRPLIB or another benchmark format.")]

Fleet = Annotated[Path | None, option("--fleet", "FILE", "A table of vehicle types.")]
_MATRIX = "a matrix, or a saved response of OSRM, openrouteservice or Valhalla."
Distances = Annotated[Path | None, option("--distances", "FILE", f"Road distances: {_MATRIX}")]
Durations = Annotated[Path | None, option("--durations", "FILE", f"Travel times: {_MATRIX}")]
Depot = Annotated[list[str] | None, option("--depot", "ID|LAT,LON", "A depot: a row or a point; may be repeated.")]
Depots = Annotated[Path | None, option("--depots", "FILE", "A table of depots.")]
Columns = Annotated[list[str] | None, option("--column", "FIELD=HEADER", "What a column means; may be repeated.")]
Ignore = Annotated[list[str] | None, option("--ignore", "HEADER", "A column that is no rule; may be repeated.")]
Metric = Annotated[str | None, option("--metric", "NAME", "euclidean, rounded, truncated or haversine.")]
Objective = Annotated[str | None, option("--objective", "NAME", "cost or makespan.")]
SplitService = Annotated[bool, option("--split-service", None, "Let several vehicles share a customer.")]

METHODS = "auto (the default), exact, karagul, ochi, bolanos, acs, minmax-ants or stepwise-mip."
Method = Annotated[str, option("--method", "NAME", METHODS)]
Parameters = Annotated[list[str] | None, option("--set", "NAME=VALUE", "A parameter of the method; may be repeated.")]
Seconds = Annotated[float | None, option("--seconds", "S", "Search this long; reading and compiling come on top.")]
Iterations = Annotated[int | None, option("--iterations", "N", "Search this many iterations; the result repeats.")]
Seed = Annotated[int, option("--seed", "K", "The seed of all random choices (default 0).")]
Jobs = Annotated[int, option("--jobs", "J", "How many cores to use (default 1).")]
Start = Annotated[Path | None, option("--start", "FILE", "A plan to improve; the answer is never worse.")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw the plan: .png, .svg or .pdf.")]
Quiet = Annotated[bool, option("--quiet", None, "No progress, notes or table of routes.")]
