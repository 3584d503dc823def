"""Finds the public benchmark files, which `docs/data.md` lists, in one or several folders."""

import os
from pathlib import Path

from vrpfn import InputError

HELP = f"folders of benchmark files, joined by {os.pathsep!r} (default: VRPFN_DATA)"


class MissingFilesError(InputError):
    """No folder has the files that were asked for."""


class Data:
    """Folders joined by `os.pathsep`, each with a subfolder for some of the sources. By default, `VRPFN_DATA`."""

    def __init__(self, folders: str | Path | None = None) -> None:
        joined = str(folders or os.environ.get("VRPFN_DATA", ""))
        self.folders = [Path(folder).absolute() for folder in joined.split(os.pathsep) if folder]

    def __str__(self) -> str:
        return os.pathsep.join(map(str, self.folders))

    def __bool__(self) -> bool:
        return bool(self.folders)

    def __truediv__(self, name: str) -> Path:
        """The file or subfolder in the first folder that has it."""
        for folder in self.folders:
            if (folder / name).exists():
                return folder / name
        where = f"in {self}" if self else "because no folder is given; set VRPFN_DATA"
        raise MissingFilesError(f"{name} was not found {where}; docs/data.md says where to get it")

    def glob(self, pattern: str) -> list[Path]:
        return [path for folder in self.folders for path in sorted(folder.glob(pattern))]
