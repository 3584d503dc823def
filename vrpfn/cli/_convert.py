"""`vrpfn convert`."""

from pathlib import Path

from vrpfn.cli._console import note
from vrpfn.cli._reading import Reading
from vrpfn.io import write
from vrpfn.io._atomic import check_writable
from vrpfn.model import InputError


def convert(reading: Reading, out: Path) -> None:
    suffix = out.suffix.lower()
    if suffix not in ("", ".json", ".mps", ".lp"):
        raise InputError(f"cannot write {out}: end the name in .json for the instance, or .mps or .lp for its model")
    check_writable(out, inputs=reading.files)
    instance, _ = reading.read()
    if suffix in (".mps", ".lp"):
        from vrpfn.mip import write_model

        write_model(instance, out)
    else:
        write(instance, out)
    note(f"wrote {out}: {instance!r}")
