"""Pictures as files."""

from __future__ import annotations

import os
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vrpfn.io._atomic import write_bytes
from vrpfn.model import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save(picture: Axes | Figure, path: str | os.PathLike[str], *, dpi: float = 130) -> None:
    """Write a figure, or the figure of some axes, as PNG, SVG or PDF by its suffix: the whole file or none of it.

    >>> import tempfile
    >>> from vrpfn import Instance, Solution, plot
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(plot.route_map(Instance.from_arrays([(0, 0), (3, 4)]), Solution()), path := Path(folder, "map.pdf"))
    ...     path.read_bytes()[:4]
    b'%PDF'
    """
    kind, figure = format_of(path), _whole_figure(picture)
    figure.savefig(image := BytesIO(), format=kind, dpi=dpi, metadata=_UNDATED[kind])
    write_bytes(path, image.getvalue())


def format_of(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        raise InputError(f"{os.fspath(path)}: the name of a picture must end in .png, .svg or .pdf")
    return kind


def _whole_figure(picture: Any) -> Figure:
    if not hasattr(picture, "figure"):
        raise InputError(f"expected matplotlib axes or a figure, not {picture!r:.40}")
    return picture.figure.figure  # the figure of a subfigure's axes is that subfigure
