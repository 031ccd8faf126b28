"""An audited dispatch against its limits, and on the landscape."""

import numpy as np

from eld_core.model.bands import bands
from eld_core.model.case import Case
from eld_core.studies.audit import Audit
from eld_core.studies.landscape import landscape
from eld_ui.figures import theme
from eld_ui.figures.landscape import Mark, optimum_mark, surface_figure
from eld_ui.figures.text import money, plain
from eld_ui.figures.theme import Figure, Trace
from eld_ui.figures.unit_curves import short_name

_MOST_TICKS = 16


def outputs_figure(case: Case, report: Audit) -> Figure:
    names = case.names
    running = [(row, unit) for row, unit in enumerate(case.units) if unit.online]
    broken = sorted({breach.row for breach in report.breaches})
    kept = sorted(set(range(len(names))) - set(broken))
    size = float(np.clip(220 / len(names), 4, 11))

    def points(name: str, rows: list[int], outputs: np.ndarray, **marker: object) -> Trace:
        return {"name": name, "x": rows, "y": outputs[rows].tolist(), "mode": "markers", "marker": marker} | {
            "text": [plain(names[row]) for row in rows],
            "hovertemplate": f"%{{text}}: %{{y:.3f}} MW<extra>{name}</extra>",
        }

    traces = [
        _bars("Limits", [(row, unit.pmin, unit.pmax) for row, unit in running], 0.14) | {"showlegend": False},
        _bars("Allowed", [(row, *band) for row, unit in running for band in bands(unit)], 0.3),
        points("Audited", kept, report.dispatch, color=theme.ESCAPE, size=size),
        points("Breaks a limit", broken, report.dispatch, color=theme.BAD, size=13, symbol="x"),
    ]
    if report.best:
        line = {"color": theme.GOOD, "width": 2.5}
        name = "Best found" if report.optimum is None else "Optimum"
        every = list(range(len(names)))
        traces.insert(
            2,
            points(
                name,
                every,
                report.best.dispatch,
                symbol="line-ew",
                size=1.5 * size,
                line=line,
                color=theme.GOOD,
            ),
        )
    ticks = list(range(0, len(names), -(-len(names) // _MOST_TICKS)))
    return theme.figure(
        traces,
        barmode="overlay",
        bargap=0.4,
        xaxis=theme.axis(tickvals=ticks, ticktext=[short_name(names[row]) for row in ticks], showgrid=False),
        yaxis=theme.axis("Output, MW", rangemode="tozero"),
    )


def _bars(name: str, spans: list[tuple[int, float, float]], opacity: float) -> Trace:
    rows, lows, highs = np.array(spans).T
    return {
        "type": "bar",
        "name": name,
        "x": rows.tolist(),
        "base": lows.tolist(),
        "y": (highs - lows).tolist(),
    } | {
        "marker": {"color": theme.MUTED, "opacity": opacity},
        "hoverinfo": "skip",
    }


def on_landscape(case: Case, report: Audit) -> tuple[Figure, str]:
    """The figure, and what a reader needs to know about it."""
    land = landscape(case, through=report.dispatch)
    place = land.shadow(report.dispatch)
    notes = []
    if land.is_slice:
        notes.append(
            f"A slice through this dispatch: {', '.join(land.names)} move, and the other units stay."
        )
    marks = []
    if land.feasible(place, tolerance=float(report.rounding.sum()) + 1e-6):
        label = f"<b>Audited</b><br>{money(float(land.cost(place)), plain(case.currency))}"
        marks.append(Mark(report.dispatch, label, theme.ESCAPE, "circle"))
        if abs(float(land.cost(place)) - report.cost) >= 0.005:
            notes.append(
                f"Only balanced dispatches lie on it, so {land.names[-1]} is drawn at {place[-1]:.3f} MW."
            )
    else:
        notes.append(
            f"The dispatch lies off this landscape: balanced by {land.names[-1]}, it breaks a limit."
        )
    if report.best and report.optimum is not None and land.holds(report.best.dispatch):
        marks.append(optimum_mark(land, report.best.dispatch))
    return surface_figure(land, marks), " ".join(notes)
