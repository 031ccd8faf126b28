"""The look that all figures share.

Figures are plain dictionaries, as Plotly's own classes take longer to validate one than we take to
solve a case. Colours are CSS variables, which chart.js resolves, so a change of theme needs no server.
"""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eld_ui.figures.text import short_name

Figure = dict[str, Any]
Trace = dict[str, Any]

INK = "var(--ink)"
MUTED = "var(--muted)"
LINE = "var(--line)"
EDGE = "var(--edge)"
PAPER = "var(--paper)"
WASH = "var(--wash)"
ACCENT = "var(--accent)"
GOOD = "var(--good)"  # the proven optimum
BAD = "var(--bad)"  # a broken limit
DESCENT = "var(--descent)"
ESCAPE = "var(--escape)"
PROBE = "var(--probe)"
WALL = "var(--wall)"  # the cut side of a surface
STEM = "var(--stem)"  # of a pin, which crosses both the surface and the page
CLEAR = "rgba(0,0,0,0)"

# Low is dark and high is light, as in a lit landscape. No warm hue, so that an orange path stands out.
COST_SCALE: list[list[Any]] = [
    [0, "#0a1640"],
    [0.2, "#1a3f80"],
    [0.42, "#2879a6"],
    [0.62, "#54b2b4"],
    [0.82, "#b2dfbe"],
    [1, "#fdf8dc"],
]
LEGEND_ON_TOP = {"yref": "container", "yanchor": "top", "font": {"size": 11}, "tracegroupgap": 0}
ROOM_FOR_AXES = {"l": 56, "r": 12, "t": 12, "b": 44}  # Plotly draws twice if it must widen a margin
_SERIES_COUNT = 10


def series_colour(index: int) -> str:
    """The colour of the unit in that row of the case, in every view; also for other series."""
    return f"var(--series-{index % _SERIES_COUNT})"


def axis(title: str | None = None, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12, "color": MUTED}},
        "tickfont": {"size": 11, "color": MUTED},
        "gridcolor": LINE,
        "linecolor": LINE,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": False,
    } | settings


def unit_axis(names: Sequence[str], most_ticks: int) -> dict[str, Any]:
    """The units side by side, at 0, 1, 2 and so on."""
    rows = range(0, len(names), -(-len(names) // most_ticks))
    labels = [short_name(names[row]) for row in rows]
    return axis(tickvals=list(rows), ticktext=labels, range=[-0.6, len(names) - 0.4], showgrid=False)


def rule(along: str, at: float, colour: str, width: float = 1, dash: str = "dot") -> dict[str, Any]:
    """A line across the whole plot, at a value of the axis `along`."""
    across = "y" if along == "x" else "x"
    ends = {f"{along}0": at, f"{along}1": at, f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    return ends | {"type": "line", "line": {"color": colour, "width": width, "dash": dash}}


def line(name: str, colour: str, width: float, dash: str = "solid", **settings: Any) -> Trace:
    """A line's trace, whose points come in `settings`. It has a hover label only with a `hovertemplate`."""
    style = {"color": colour, "width": width, "dash": dash}
    return _trace(name, "lines", {"line": style} | settings)


def markers(name: str, marker: dict[str, Any], **settings: Any) -> Trace:
    """As `line`, for points."""
    return _trace(name, "markers", {"marker": marker} | settings)


def _trace(name: str, mode: str, settings: Trace) -> Trace:
    hover = {} if "hovertemplate" in settings else {"hoverinfo": "skip"}
    return {"name": name, "mode": mode} | hover | settings


def dot(colour: Any, size: float, rim: str, rim_width: float = 1.5, **settings: Any) -> dict[str, Any]:
    """A marker with a rim."""
    return {"color": colour, "size": size, "line": {"color": rim, "width": rim_width}} | settings


def figure(traces: list[Trace], **layout: Any) -> Figure:
    """A `legend` in the `layout` adds to the usual settings, while any other part replaces them."""
    base = {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK},
        "separators": ".\u2009",
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": CLEAR}
        | layout.pop("legend", {}),
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK, "size": 12}},
        "modebar": {"bgcolor": CLEAR, "color": MUTED, "activecolor": INK},
        "xaxis": axis(),
        "yaxis": axis(),
    }
    return {"data": traces, "layout": base | layout}


def blank(message: str = "") -> Figure:
    """In place of a figure, saying why there is none. Break long messages with <br>."""
    note = {"text": message, "showarrow": False, "xref": "paper", "yref": "paper", "font": {"color": MUTED}}
    hidden = {"visible": False, "fixedrange": True}
    return figure([], xaxis=hidden, yaxis=hidden, annotations=[note] if message else [])


def with_gaps(values: np.ndarray) -> np.ndarray:
    """None in place of NaN, which makes Dash encode its whole answer twice."""
    return np.where(np.isnan(values), np.array(None), values)


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """A large array in Plotly's binary form. Single precision is for pictures, not for figures to read."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    shape = ",".join(map(str, array.shape))
    return {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode(), "shape": shape}
