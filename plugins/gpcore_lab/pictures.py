"""What all plots share. Matplotlib is an extra, and is imported only to draw."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gpcore.errors import InputError
from gpcore.host.outputs import claim, replacing

# Text stays text: it is neither read as a formula nor turned into outlines.
_SETTINGS: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none"}


def check_picture(path: Path, option: str) -> None:
    """Raise now what drawing would raise after the work is done."""
    if path.suffix.lower() != ".svg":
        raise InputError(f"{option} writes an SVG picture, so the name must end with .svg", path)
    if not find_spec("matplotlib"):
        raise InputError(f"{option} needs the extra 'plot': pip install 'gpcore[plot]'")
    claim(path)


@contextmanager
def picture(path: Path, inches: tuple[float, float]) -> Iterator[Any]:
    """A figure, which is written when the block ends."""
    from matplotlib import rc_context, ticker
    from matplotlib.figure import Figure

    with rc_context(_SETTINGS), replacing(path) as file:
        yield (figure := Figure(figsize=inches, layout="constrained"))
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if axis.get_scale() == "log":  # Its own labels would be formulas.
                axis.set(major_formatter="{x:,.10g}", minor_formatter=ticker.NullFormatter())
        figure.savefig(file, format="svg", metadata={"Date": None})


def printable(text: str) -> str:
    """XML has no place for control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
