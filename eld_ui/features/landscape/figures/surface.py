"""The cost surface and its map, with marks on them. The browser draws the ground: see `relief`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eld_core.model.arrays import evaluate
from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.system import is_capped
from eld_core.model.result import Result
from eld_core.studies.landscape import terrain
from eld_core.studies.landscape.surface import Landscape
from eld_core.studies.landscape.terrain import Mesh
from eld_ui import Json
from eld_ui.features.landscape.figures import relief
from eld_ui.figures import theme
from eld_ui.figures.emission import cost_heading
from eld_ui.figures.text import fixed, money, plain
from eld_ui.figures.theme import Figure, Trace, packed

ON_SURFACE = "#16212e"  # in both themes; a mark in this colour is white with a dark rim, to show in a pit
VALVE_LINES = "rgba(225,235,245,0.5)"
NO_CHOICE = "The limits leave no room to move here,<br>so there is no landscape to draw."
_LIFT = 0.035  # of the surface's height: lines and markers would sink into it otherwise
_ON_MAP = {"circle": 1.5, "square": 1.4, "diamond": 1.9}  # so that an optimum shows around a number
# A direction and a shape, from which the browser fits the box to its plot. The eye looks along the valleys,
# and is high enough to see into the pits.
_EYE = {"x": 0.15, "y": -0.68, "z": 0.72}
_BOX = {"x": 1.3, "y": 1.35, "z": 0.6}


class Mark(NamedTuple):
    """A dispatch to point at. `label` may hold Plotly's tags, so pass users' text through `plain`."""

    dispatch: ArrayLike
    label: str
    colour: str = theme.GOOD
    symbol: str = "diamond"
    offset: tuple[int, int] = (0, -40)  # of its label, in pixels to the right and down
    short_label: str = ""  # for the map


RaisedMark = tuple[Mark, float, float, float]  # with its x, y and height


def result_mark(land: Landscape, result: Result) -> Mark:
    cost = float(land.cost(land.projection(result.dispatch)))
    if result.status != "optimal":
        return Mark(result.dispatch, f"<b>Result</b> {fixed(cost)}", ON_SURFACE, "square")
    label = f"<b>Proven optimum</b><br>{money(cost, plain(land.case.currency))}"
    return Mark(result.dispatch, label, offset=(0, -98))


def surface_figure(land: Landscape, marks: Sequence[Mark] = (), *, mesh: Mesh | None = None) -> Figure:
    """A curve if only two units are free. Under "flat" it holds the map, for a browser without WebGL."""
    if len(land.rows) < 3:
        return curve_figure(land, marks)
    mesh = mesh or relief.outline_mesh(land)
    if mesh is None:
        return theme.blank(NO_CHOICE)
    places = [land.projection(mark.dispatch) for mark in marks]
    heights = [float(land.cost(place)) + lift(mesh.costs) for place in places]
    pins = [
        (mark, place[0], place[1], height) for mark, place, height in zip(marks, places, heights, strict=True)
    ]
    spec = relief.terrain_spec(land, mesh)
    drawn = _scene(land, mesh, mesh.costs, plain(cost_heading(land.case)), relief.solid_traces(spec), pins)
    drawn["layout"]["meta"] = {"terrain": spec}
    drawn["layout"]["scene"]["hovermode"] = False
    return drawn | {"flat": _map(land, mesh, marks, [], relief.GROUND, spec)}


def lift(heights: Floats) -> float:
    return _LIFT * float(np.ptp(heights))


def height_surface(
    land: Landscape,
    mesh: Mesh,
    heights: Floats,
    title: str,
    traces: Sequence[Trace],
    pins: Sequence[RaisedMark],
) -> Figure:
    """Any function over the mesh, in 3D, coloured by cost."""
    x, y, balancing = (plain(name) for name in land.names)
    index_type = "u2" if len(heights) < 2**16 else "u4"
    surface = relief.LIT_SURFACE | {
        **{key: packed(values) for key, values in zip("xyz", (*mesh.points.T[:2], heights), strict=True)},
        **{key: packed(values, index_type) for key, values in zip("ijk", mesh.triangles.T, strict=True)},
        "intensity": packed(mesh.costs),
        "customdata": packed(mesh.points[:, 2]),
        "hovertemplate": f"{x} %{{x:.1f}} MW<br>{y} %{{y:.1f}} MW<br>{balancing} %{{customdata:.1f}} MW<br>"
        f"{title}: %{{z:.1f}}<extra></extra>",
    }
    return _scene(land, mesh, heights, title, [surface, *traces], pins)


def _scene(
    land: Landscape,
    mesh: Mesh,
    heights: Floats,
    title: str,
    traces: Sequence[Trace],
    pins: Sequence[RaisedMark],
) -> Figure:
    x, y, _ = (plain(name) for name in land.names)
    markers = [
        _marker(mark, 5, type="scatter3d", x=[px], y=[py], z=[height]) for mark, px, py, height in pins
    ]
    (left, bottom), (right, top) = _padded(mesh.extent, 0.03).tolist()
    reach = np.array([[min(heights.min(), *(pin[3] for pin in pins), np.inf)], [heights.max()]])
    scene = {
        "xaxis": _axis_3d(f"{x}, MW", range=[left, right]),
        "yaxis": _axis_3d(f"{y}, MW", range=[bottom, top]),
        "zaxis": _axis_3d("", range=_padded(reach, 0.06).ravel().tolist(), nticks=5),
        "aspectmode": "manual",
        "aspectratio": _BOX,
        "camera": {"eye": _EYE},
        "dragmode": "turntable",
        "annotations": [_pin(mark, x=px, y=py, z=height) for mark, px, py, height in pins if mark.label],
    }
    margin = dict.fromkeys("lrtb", 0)
    # Plotly would write the upright axis's title over its ticks.
    height = {"text": f"↑ {title}", "font": {"size": 12, "color": theme.MUTED}, "showarrow": False}
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top"}
    layout = {"scene": scene, "margin": margin, "annotations": [height | corner]}
    return theme.figure([*traces, *markers], showlegend=False, uirevision="kept", **layout)


def map_figure(
    land: Landscape,
    marks: Sequence[Mark] = (),
    *,
    mesh: Mesh | None = None,
    traces: Sequence[Trace] = (),
    background: Trace | None = None,
) -> Figure:
    """The surface from above, with the valve-point lines. `background` replaces the colouring by cost."""
    if len(land.rows) < 3:
        return curve_figure(land, marks, traces)
    mesh = mesh or relief.outline_mesh(land)
    if mesh is None:
        return theme.blank(NO_CHOICE)
    spec = None if background else relief.terrain_spec(land, mesh)
    return _map(land, mesh, marks, traces, background or relief.GROUND, spec)


def _map(
    land: Landscape,
    mesh: Mesh,
    marks: Sequence[Mark],
    traces: Sequence[Trace],
    ground: Trace,
    spec: Json | None,
) -> Figure:
    extent = mesh.extent
    marks = sorted(marks, key=lambda mark: bool(mark.short_label))  # the numbers on top
    places = [land.projection(mark.dispatch) for mark in marks]
    markers = [
        _marker(mark, 11, x=[place[0]], y=[place[1]], cliponaxis=False)
        for mark, place in zip(marks, places, strict=True)
    ]
    (left, bottom), (right, top) = _padded(extent, 0.035).tolist()  # for a path along an edge
    still = {"showgrid": False, "fixedrange": True, "nticks": 6, "ticks": "outside", "tickcolor": theme.LINE}
    return theme.figure(
        [dict(ground), _valve_lines(land, extent), _outside(land, extent), *traces, *markers],
        xaxis=theme.axis(f"{plain(land.names[0])}, MW", range=[left, right], **still),
        yaxis=theme.axis(f"{plain(land.names[1])}, MW", range=[bottom, top], **still),
        showlegend=False,
        margin=theme.ROOM_FOR_AXES,
        hoverdistance=1,
        meta={"terrain": spec},
    )


def heatmap(points: Floats, values: Floats, **settings: Any) -> Trace:
    """Values on a `terrain.grid`, to go under a map."""
    axes = {"x": points[0, :, 0].tolist(), "y": points[:, 0, 1].tolist(), "z": packed(values)}
    return {"type": "heatmap", "name": "Ground", "showscale": False} | axes | settings


def _valve_lines(land: Landscape, extent: Floats) -> Trace:
    (left, bottom), (right, top) = extent
    lines = [np.array([[x, bottom], [x, top]]) for x in terrain.creases(land.system, 0)]
    lines += [np.array([[left, y], [right, y]]) for y in terrain.creases(land.system, 1)]
    lines += [
        _within(line, extent) for line in terrain.level_lines(land, extent, terrain.creases(land.system, 2))
    ]
    return theme.line("Valve points", VALVE_LINES, 1, "dot") | joined(lines)


def _within(line: Floats, extent: Floats) -> Floats:
    """A line that falls from left to right, cut off at the top and the bottom."""
    x, y = line.T
    kept = np.clip(y, *extent[:, 1])
    return np.column_stack([np.where(kept == y, x, np.interp(kept, y[::-1], x[::-1])), kept])


def _outside(land: Landscape, extent: Floats) -> Trace:
    """Covers what is not feasible, which gives the map clean edges."""
    (left, bottom), (right, top) = box = _padded(extent, 1.0)
    shapes = []
    for low, high in terrain.forbidden_spans(land.system, 0)[1:-1]:
        shapes.append(np.array([[low, bottom], [high, bottom], [high, top], [low, top]]))
    for low, high in terrain.forbidden_spans(land.system, 1)[1:-1]:
        shapes.append(np.array([[left, low], [right, low], [right, high], [left, high]]))
    edges = terrain.level_lines(land, extent, np.ravel(terrain.forbidden_spans(land.system, 2)))
    edges = np.clip(edges, *_padded(box, 100.0))
    shapes += [np.vstack([upper, lower[::-1]]) for upper, lower in zip(edges[::2], edges[1::2], strict=True)]
    # All wound the same way, or overlapping shapes would cancel.
    shapes = [shape if _area(shape) > 0 else shape[::-1] for shape in shapes]
    style = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": theme.PAPER}
    return {"name": "Not feasible", "hoverinfo": "skip"} | style | joined(shapes)


def _area(shape: Floats) -> float:
    x, y = shape.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1))


def curve_figure(land: Landscape, marks: Sequence[Mark] = (), traces: Sequence[Trace] = ()) -> Figure:
    """The cost against the one output that can be chosen, or a lone unit's own curve."""
    names, currency = [plain(name) for name in land.names], plain(land.case.currency)
    if len(names) == 2:
        points, title = terrain.curve(land), f"{names[0]}, MW ({names[1]} takes the rest)"
    else:
        points = np.linspace(land.system.low, land.system.high, 800)
        title = f"{names[0]}, MW (the demand leaves it no choice)"
    costs = np.where(evaluate.allowed(land.system, points, 1e-6).all(axis=-1), land.cost(points), np.nan)
    rest = "".join(f"{name} %{{customdata:.1f}} MW<br>" for name in names[1:])
    line = {
        "name": "Surface",
        "x": points[:, 0].tolist(),
        "y": theme.with_gaps(costs).tolist(),
        "customdata": points[:, -1].round(2).tolist(),
        "mode": "lines",
        "line": {"color": theme.series_colour(4), "width": 5},
        "hovertemplate": f"{names[0]} %{{x:.1f}} MW<br>{rest}<b>%{{y:.2f}} {currency}/h</b><extra></extra>",
    }
    if is_capped(land.system) or land.cuts:
        heights = theme.with_gaps(np.where(land.is_forbidden(points), costs, np.nan)).tolist()
        name = relief.forbidden_name(is_capped(land.system))
        traces = [theme.line(name, theme.EDGE, 6, x=line["x"], y=heights), *traces]
    places = [land.projection(mark.dispatch) for mark in marks]
    pins = [(mark, place[0], float(land.cost(place))) for mark, place in zip(marks, places, strict=True)]
    return theme.figure(
        [line, *traces, *(_marker(mark, 12, x=[x], y=[y]) for mark, x, y in pins)],
        xaxis=theme.axis(title),
        yaxis=theme.axis(plain(cost_heading(land.case))),
        annotations=[_pin(mark, x=x, y=y) for mark, x, y in pins if mark.label],
        showlegend=False,
        hovermode="x",
    )


def joined(lines: Sequence[Floats], keys: Sequence[str] = "xy") -> Trace:
    """Several lines as one trace's coordinates, with a gap after each."""
    gap = np.full((1, len(keys)), np.nan)
    rows = np.vstack([gap[:0], *(part for line in lines for part in (line, gap))]).round(3)
    return dict(zip(keys, theme.with_gaps(rows).T.tolist(), strict=True))


def _marker(mark: Mark, size: int, **place: Any) -> Trace:
    flat = "z" not in place
    numbered = flat and mark.short_label
    fill, rim = ("#ffffff", ON_SURFACE) if mark.colour == ON_SURFACE else (mark.colour, "#ffffff")
    on_map = _ON_MAP.get(mark.symbol, 1) if flat else 1
    marker = theme.dot(fill, size * on_map, rim, 1.5 if flat else 1, symbol=mark.symbol)
    number = {"text": [mark.short_label], "textfont": {"color": rim, "size": 11, "weight": 600}}
    return theme.markers(mark.label, marker, mode="markers+text" if numbered else "markers", **place) | number


def _pin(mark: Mark, **place: float) -> dict[str, Any]:
    """An annotation is drawn over the scene, so no hill can hide it."""
    ink = theme.INK if mark.colour == ON_SURFACE else mark.colour
    return place | {
        "text": mark.label,
        "font": {"size": 12, "color": ink},
        "bgcolor": theme.PAPER,
        "bordercolor": ink,
        "borderpad": 2,
        "arrowcolor": theme.STEM if mark.colour == ON_SURFACE else mark.colour,
        "arrowwidth": 1.8,
        "arrowhead": 0,
        "ax": mark.offset[0],
        "ay": mark.offset[1],
    }


def _axis_3d(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 12, "color": theme.MUTED}},
        "tickfont": {"size": 11, "color": theme.MUTED},
        "gridcolor": theme.EDGE,
        "showbackground": True,
        "backgroundcolor": theme.WASH,
        "showline": True,
        "linecolor": theme.MUTED,
        "showspikes": False,
        "zeroline": False,
        "exponentformat": "none",
        "tickangle": 0,
        "nticks": 5,
    } | settings


def _padded(extent: Floats, share: float) -> Floats:
    margin = share * np.maximum(extent[1] - extent[0], 1e-6)
    return np.array([extent[0] - margin, extent[1] + margin])
