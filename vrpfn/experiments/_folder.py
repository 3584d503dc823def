"""The files of an experiment's folder. Later releases must still open every version of it.

experiment.json                        what is to be run
instances/NAME-HASH.json               each instance, as it was solved; one with own rules is two files
runs/INSTANCE/VARIANT/seed-N.json      a solution file with a field "run", or a record of why there is none
results.csv                            made from the above, and never read back
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from vrpfn.experiments._names import file_name, variant
from vrpfn.io._atomic import write_bytes
from vrpfn.io._json_text import dumps
from vrpfn.io._messages import located
from vrpfn.io._source import load
from vrpfn.model import InputError

FORMAT, VERSION = "vrpfn-experiment", 1
MANIFEST, TABLE = "experiment.json", "results.csv"


def run_path(folder: Path, run: Mapping[str, Any]) -> Path:
    label = variant(run["method"], run["parameters"])
    return folder / "runs" / file_name(run["instance"]) / file_name(label) / f"seed-{run['seed']:d}.json"


def instance_path(folder: Path, name: str, digest: str) -> Path:
    return folder / "instances" / f"{file_name(f'{name}-{digest[:12]}')}.json"


def planned(manifest: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The runs of an experiment, in the order of its tables."""
    mixes = product(manifest["instances"], manifest["variants"], manifest["seeds"])
    return [{"instance": problem["name"], **entry, "seed": seed} for problem, entry, seed in mixes]


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder} is not the folder of an experiment: it has no {MANIFEST}")
    with reading(folder / MANIFEST) as manifest:
        if manifest.get("format") != FORMAT:
            raise InputError(f"this is not a {FORMAT} file")
        if manifest["version"] != VERSION:
            raise InputError(f"it has version {manifest['version']!r:.20}, and this release of vrpfn reads {VERSION}")
        planned(manifest)
    return manifest


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """A file's JSON. A field that the block misses or cannot use marks the file as damaged."""
    with located(path):
        data = load(path)
        try:
            yield json.loads(data)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
            raise InputError(f"the file is damaged ({type(error).__name__}: {error})") from None


def make_room(path: Path) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot make the folder {path.parent}: {getattr(error, 'strerror', error)}") from None
    return path


def save(path: Path, document: dict[str, Any]) -> None:
    write_bytes(make_room(path), dumps(document))
