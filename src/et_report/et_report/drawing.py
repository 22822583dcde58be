"""The style of the figures, and their conversion to SVG. pyplot is never imported."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from et_report.markers.palette import FAINT, INK

#: Inches. The page shows this width at about its natural size.
WIDTH = 10.0

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "right",
    "axes.formatter.limits": (-3, 4),
    "grid.color": "#e9edf1",
    "xtick.color": "#52606d",
    "ytick.color": "#52606d",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "et-fleet",
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the report's style, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # The browser sets the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(rows: int, columns: int, height: float, **grid: Any) -> tuple[Figure, list[Any]]:
    """Return a figure of the page's width, `height` inches a row, and its axes.

    The margins are fixed, since a layout engine would draw everything twice.
    """
    total = rows * height + 0.85
    figure = Figure(figsize=(WIDTH, total))
    margins = {"left": 0.075, "right": 0.985, "bottom": 0.5 / total, "top": 1 - 0.35 / total}
    spacing = {"hspace": 0.55 / height, "wspace": 0.08 * columns}
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins | spacing | grid)
    return figure, list(axes.flat)


def legend_above(axes: Any, entries: int, **options: Any) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncol=entries,
        borderaxespad=0.2,
        borderpad=0,
        columnspacing=1.4,
        handletextpad=0.5,
        **options,
    )


def plain(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return text.replace("$", r"\$")


def to_svg(figure: Figure) -> str:
    """Return an `<svg>` element. The ids left in it are hashes, so figures can share a page."""
    text = io.StringIO()
    with styled():
        nothing = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(text, format="svg", dpi=144, metadata=nothing)
    svg = text.getvalue()
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
