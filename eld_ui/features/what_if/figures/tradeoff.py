"""Fuel cost against emission, and what each further unit of emission costs to save."""

from collections.abc import Sequence
from typing import Any

from eld_core.studies.what_if.tradeoff import Tradeoff
from eld_ui.figures import theme
from eld_ui.figures.text import plain


def curve_figure(found: Tradeoff) -> theme.Figure:
    costs, emissions = found.figures
    solved = [k for k, point in enumerate(found.points) if point.answer.cost is not None]
    unproven = [k for k in solved if found.points[k].answer.status != "optimal"]
    dents = [k for k in found.dents if k not in unproven]
    plain_points = [k for k in solved if k not in dents and k not in unproven]
    line = {"color": theme.EDGE, "width": 1.4}
    traces = [
        _points(found, solved, "Curve", {})
        | {"mode": "lines", "line": line, "hoverinfo": "skip", "hovertemplate": None, "showlegend": False},
        _points(found, plain_points, "Proven", {"color": theme.ACCENT}),
        _points(
            found,
            dents,
            "Proven, and out of reach of any price",
            {"color": theme.ESCAPE, "symbol": "diamond"},
        ),
        _points(found, unproven, "Not proven", {"color": theme.BAD, "symbol": "circle-open"})
        | _gaps(found, unproven),
    ]
    marks = {solved[0]: ("Cheapest", -10, -34), solved[-1]: (cleanest_label(found), 56, 6)}
    marks = {found.compromise: ("Compromise", 40, -34)} | marks
    labels = [
        {"x": emissions[k], "y": costs[k], "text": f"<b>{text}</b>", "ax": across, "ay": up}
        | {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": theme.MUTED, "standoff": 6}
        for k, (text, across, up) in marks.items()
    ]
    return theme.figure(
        [trace for trace in traces if trace["x"]],
        xaxis=_emission_axis(found),
        yaxis=theme.axis(plain(f"Fuel cost, {found.case.currency}/h")),
        annotations=labels,
        showlegend=bool(dents or unproven),
        hovermode="closest",
    )


def cleanest_label(found: Tradeoff) -> str:
    return "Cleanest" if found.cleanest_is_proven else "Cleanest found"


def abatement_figure(found: Tradeoff) -> theme.Figure:
    """Each step runs between two points. The last is by far the dearest, hence the logarithmic axis."""
    _, emissions = found.figures
    x: list[float] = []
    y: list[float] = []
    places: list[int] = []
    for k, cost in enumerate(found.abatement_costs):
        if cost is not None and cost > 0:
            x, y, places = [*x, emissions[k - 1], emissions[k]], [*y, cost, cost], [*places, k, k]
    if not x:
        return theme.blank("No emission can be saved at a cost.")
    measure = plain(f"{found.case.currency}/{found.case.emission_unit}")
    hover = f"%{{y:.4~r}} {measure}<extra></extra>"
    steps = theme.line("Cost of saving", theme.ACCENT, 1.8, x=x, y=y, customdata=places, hovertemplate=hover)
    across = _emission_axis(found) | {"nticks": 3}  # this chart is narrow
    heights = theme.axis(measure, type="log", dtick="D2", minorloglabels="complete", tickformat="~r")
    return theme.figure([steps], xaxis=across, yaxis=heights, showlegend=False, hovermode="closest")


def _emission_axis(found: Tradeoff) -> dict[str, Any]:
    return theme.axis(plain(f"Emission, {found.case.emission_unit}/h"), nticks=5)


def _points(found: Tradeoff, places: Sequence[int], name: str, marker: dict[str, Any]) -> theme.Trace:
    costs, emissions = found.figures
    money, mass = plain(found.case.currency), plain(found.case.emission_unit)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": emissions[list(places)].tolist(),
        "y": costs[list(places)].tolist(),
        "customdata": list(places),
        "marker": {"size": 8 if len(found.points) <= 60 else 5} | marker,
        "hovertemplate": f"%{{y:.2f}} {money}/h<br>%{{x:.7~r}} {mass}/h<extra></extra>",
    }


def _gaps(found: Tradeoff, places: Sequence[int]) -> theme.Trace:
    """A bar from each point down to its bound."""
    gaps = [found.points[k].answer.gap for k in places]
    bars = {"array": [0] * len(gaps), "arrayminus": gaps, "symmetric": False}
    return {"error_y": bars | {"color": theme.BAD, "thickness": 1, "width": 3}}
