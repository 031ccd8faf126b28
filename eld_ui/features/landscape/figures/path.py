"""A search against its steps, and unit by unit.

What carries a `replay` key is cut to the current frame by player.js: `at` gives each point's frame,
and `track` and `states` a value for each frame.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.stops import is_stop
from eld_core.model.arrays.system import build_uncut_system
from eld_core.model.case import Case
from eld_core.studies.landscape import terrain
from eld_core.studies.landscape.timeline import Timeline
from eld_ui.features.landscape.figures.surface import ON_SURFACE, joined
from eld_ui.figures import theme
from eld_ui.figures.emission import cost_heading
from eld_ui.figures.text import plain
from eld_ui.figures.theme import Figure, Trace

# Name, the kinds of leg, colour and width.
_STYLES = [
    ("Failed probe", ("probe",), theme.PROBE, 0.8),
    ("Escape", ("escape",), theme.ESCAPE, 2.0),
    ("Descent", ("descent", "polish"), theme.DESCENT, 2.0),
]


def _line(name: str, lines: Sequence[Floats], colour: str, width: float) -> Trace:
    """From rows of (x, y, frame), on a plain background."""
    path = joined(lines, ("x", "y", "at"))
    return theme.line(name, colour, width, replay={"at": path.pop("at")}) | path


def cursor(marker: dict[str, Any], x: ArrayLike, y: ArrayLike) -> Trace:
    """A marker at (x[frame], y[frame]), shown only while the replay is short of its end."""
    replay = {"track": {"x": np.asarray(x).tolist(), "y": np.asarray(y).tolist()}}
    return theme.markers("Now", marker, x=[], y=[], replay=replay)


def minima_markers(
    timeline: Timeline, x: np.ndarray, y: Floats, most_numbered: int, sizes: tuple[int, int]
) -> Trace:
    """Those of the search. `x` and `y` are by frame; `sizes` are with a number and without."""
    descents = timeline.minima
    ends, few = [chapter.last for chapter in descents], len(descents) <= most_numbered
    marker = {"color": theme.INK, "size": sizes[0] if few else sizes[1]}
    return theme.markers("Local minima", marker, x=x[ends].tolist(), y=y[ends].tolist(), cliponaxis=False) | {
        "mode": "markers+text" if few else "markers",
        "text": [str(chapter.minimum) for chapter in descents],
        "textfont": {"color": theme.PAPER, "size": 10, "weight": 600},
        "replay": {"at": ends},
    }


def cost_figure(timeline: Timeline, optimum: float | None, case: Case) -> Figure:
    rows = np.column_stack([timeline.steps, timeline.costs, np.arange(len(timeline.costs))])
    hover = {
        "hoverinfo": None,
        "hovertemplate": f"step %{{x}}: %{{y:.2f}} {plain(case.currency)}/h<extra></extra>",
    }
    traces = [
        _line(
            name,
            [rows[chapter.first : chapter.last + 1] for chapter in timeline.of_kind(*kinds)],
            colour,
            width,
        )
        | hover
        for name, kinds, colour, width in _STYLES
        if timeline.of_kind(*kinds)
    ]
    minima = minima_markers(timeline, timeline.steps, timeline.costs, 12, (15, 5)) | hover
    low = min(timeline.costs.min(), np.inf if optimum is None else optimum)
    margin, last = 0.08 * max(timeline.costs.max() - low, 0.01), max(int(timeline.steps[-1]), 1)
    return theme.figure(
        [
            theme.line("Optimum", theme.GOOD, 1.5, "dash", x=[-last, 2 * last], y=[optimum] * 2),
            *traces,
            minima,
            cursor(theme.dot("#ffd43b", 10, ON_SURFACE, 2), timeline.steps, timeline.costs.round(3)),
        ],
        xaxis=theme.axis("Step", range=[-0.03 * last, 1.04 * last], nticks=6, showgrid=False),
        yaxis=theme.axis(
            plain(cost_heading(case)), range=[low - margin, timeline.costs.max() + margin], nticks=5
        ),
        showlegend=False,
        margin=theme.ROOM_FOR_AXES,
    )


def outputs_figure(case: Case, points: Floats) -> Figure:
    """Each unit's place between its limits, frame by frame, over its valve points."""
    system = build_uncut_system(case)
    width = np.maximum(system.high - system.low, 1e-9)
    shares = (100 * (points[:, system.rows] - system.low) / width).round(1)
    places, all_names = list(range(len(width))), case.names
    names = [plain(all_names[row]) for row in system.rows]
    valves = [
        (unit, 100 * (p - system.low[unit]) / width[unit])
        for unit in places
        for p in terrain.creases(system, unit)
    ]
    ticks = [np.array([[unit - 0.32, share], [unit + 0.32, share]]) for unit, share in valves]
    ranges = {"type": "bar", "x": places, "y": [100] * len(places), "width": 0.64}
    outputs = {
        "name": "Outputs",
        "x": places,
        "y": shares[-1].tolist(),
        "text": names,
        "customdata": points[-1, system.rows].round(2).tolist(),
        "mode": "markers",
        "marker": {
            "color": [theme.series_colour(row) for row in system.rows],
            "size": 10 if len(names) < 50 else 5,
        },
        "hovertemplate": "%{text}: %{customdata:.2f} MW<extra></extra>",
        "replay": {"states": {"y": shares.tolist(), "customdata": points[:, system.rows].round(2).tolist()}},
    }
    stops = is_stop(system.stretches).sum()
    floor = "min" if not stops else "stopped" if stops == len(system.rows) else "min or 0"
    return theme.figure(
        [
            ranges | {"marker": {"color": theme.WASH}, "hoverinfo": "skip"},
            theme.line("Valve points", theme.MUTED, 1, **joined(ticks)),
            outputs,
        ],
        xaxis=theme.unit_axis([all_names[row] for row in system.rows], 20),
        yaxis=theme.axis(
            tickvals=[0, 100], ticktext=[floor, "max"], range=[-9, 109], showgrid=False, fixedrange=True
        ),
        showlegend=False,
        margin={"l": 8, "r": 12, "t": 2, "b": 4},
    )
