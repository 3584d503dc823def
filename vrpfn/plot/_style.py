"""The look that all pictures share. Nothing here touches pyplot or matplotlib's settings."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

Colour = tuple[float, float, float]

INK, GREY, PALE, ALARM = "#222222", "#777777", "#c4c4c4", "#d40000"
# The first six are Okabe and Ito's, which stay apart for colour-blind readers.
_PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#6a3d9a",
    "#8c6d31",
    "#8a9a00",
    "#455a64",
)
_LEGEND_ENTRIES = 16


class Picture(Figure):
    """A figure that a notebook can show without pyplot."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height), layout="constrained")

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png")
        return image.getvalue()


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    return Picture(width, height).add_subplot() if ax is None else ax


def colour(position: int, lighter: float = 0.0) -> Colour:
    """The palette's colour, moved towards white (or, below zero, towards black). Each later round is paler."""
    rounds, at = divmod(position, len(_PALETTE))
    rgb, lighter = np.array(to_rgb(_PALETTE[at])), lighter + (0.0, 0.35, -0.35)[rounds % 3]
    red, green, blue = rgb + (1 - rgb) * lighter if lighter > 0 else rgb * (1 + lighter)
    return red, green, blue


def short(name: str, most: int = 18) -> str:
    """A name on one line, cut to fit."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else name[: most - 1] + "…"


def write(ax: Axes, words: str, at: Any, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
    """Put a name at a point. A `$` in it is a dollar, never the start of a formula."""
    options: dict[str, Any] = {"fontsize": 7, "color": INK, "zorder": 6, "parse_math": False} | style
    ax.annotate(words, at, xytext=offset, textcoords="offset points", **options).set_in_layout(False)


def frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(PALE)
    ax.tick_params(color=PALE, labelcolor=GREY, labelsize=8)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set(color=GREY, fontsize=9)
        axis.get_offset_text().set(color=GREY, fontsize=8)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Beside the axes, so that it hides nothing. Of too many entries, those in the middle go."""
    if len(entries) > _LEGEND_ENTRIES:
        entries = [*entries[: _LEGEND_ENTRIES - 5], *entries[-5:]]
    handles = [handle for handle, _ in entries]
    box = ax.legend(handles, ["-"] * len(handles), loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)  # set here, as matplotlib hides labels that start with "_"
