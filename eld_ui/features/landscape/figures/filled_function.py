"""The filled function at a local minimum: as a surface, and along the way out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eld_core.studies.landscape import terrain
from eld_core.studies.landscape.filled_function import CrossSection, LocalMinimum
from eld_ui.features.landscape.figures.surface import (
    NO_CHOICE,
    ON_SURFACE,
    Mark,
    curve_figure,
    heatmap,
    height_surface,
    joined,
    lift,
    map_figure,
)
from eld_ui.figures import theme
from eld_ui.figures.emission import cost_heading
from eld_ui.figures.text import plain
from eld_ui.figures.theme import Figure, Trace

_CHEAPER = "#12c06a"
# The usual scale has green in it.
_DEARER: list[list[Any]] = [
    [0, "#0a1640"],
    [0.3, "#24559c"],
    [0.65, "#7ba7dc"],
    [1, "#eef2fb"],
]
# P and Q span hundreds of orders of magnitude.
_SCALES = {"G": "G", "P": "ln P", "Q": "Q, log scale"}


def filled_surface(
    pit: LocalMinimum, parameters: Mapping[str, Any] | None, walked: CrossSection | None
) -> Figure:
    """The cost itself if there are no parameters. The colours show the cost either way."""
    land, mesh = pit.land, terrain.mesh(pit.land)
    mark = Mark(pit.dispatch, "<b>x*</b>, where it is stuck", ON_SURFACE, "circle")
    if len(land.rows) == 2:
        return _filled_curve(pit, parameters, walked, mark)
    if mesh is None:
        return curve_figure(land, [mark]) if len(land.rows) < 2 else theme.blank(NO_CHOICE)

    def height(points: np.ndarray) -> np.ndarray:
        costs = land.cost(points)
        return costs if parameters is None else pit.heights(parameters, land.dispatches(points), costs)

    here = land.projection(pit.dispatch)
    way_out = land.projection(pit.walk.points) if pit.walk else here[None]
    radius = max(1.15 * np.hypot(*(way_out - here)[:, :2].T).max(), 0.15 * np.ptp(mesh.extent, axis=0).max())
    near = terrain.disc(land, here, radius) or mesh
    heights = height(near.points)
    level = pit.cost if parameters is None else 0.0
    rise = lift(np.append(heights, level))
    traces = []
    route = []
    if walked is not None:
        points = land.projection(walked.dispatches)
        lifted = np.where(land.feasible(points) | (not land.is_slice), height(points) + rise, np.nan)
        line = joined([np.column_stack([points[:, :2], lifted])], "xyz")
        traces.append(theme.line("Way out", theme.ESCAPE, 6, type="scatter3d", **line))
        route = [theme.line("Way out", theme.ESCAPE, 2.5, **joined([points[:, :2]]))]
    title = plain(cost_heading(land.case)) if parameters is None else _SCALES[parameters["function"]]
    drawn = height_surface(land, near, heights, title, traces, [(mark, here[0], here[1], level + rise)])
    drawn["data"][0]["colorscale"] = _green_below(pit.cost, near.costs)
    # A pit is seen from above, and a peak against the sky.
    eye = {"x": -0.3, "y": -1.0, "z": 2.3} if parameters is None else {"x": -0.5, "y": -2.2, "z": 1.0}
    drawn["layout"]["scene"] |= {"camera": {"eye": eye, "center": {"z": -0.15}}}
    drawn["layout"]["scene"]["zaxis"]["nticks"] = 3 if parameters is None else 5
    drawn["layout"]["scene"]["aspectratio"] = {"x": 1.3, "y": 1.3, "z": 0.85}
    grid = terrain.grid(land, mesh.extent, 80, 70)
    shading = {"colorscale": _green_below(pit.cost, mesh.costs), "zsmooth": "best", "hoverinfo": "skip"}
    background = heatmap(grid, land.cost(grid), zmin=mesh.costs.min(), zmax=mesh.costs.max(), **shading)
    if parameters is not None:
        levels = {"contours": {"coloring": "none"}, "line": {"color": ON_SURFACE, "width": 0.7}}
        route.insert(0, heatmap(grid, height(grid), type="contour", name=title, hoverinfo="skip", **levels))
    return drawn | {"flat": map_figure(land, [mark], mesh=mesh, traces=route, background=background)}


def _filled_curve(
    pit: LocalMinimum, parameters: Mapping[str, Any] | None, walked: CrossSection | None, mark: Mark
) -> Figure:
    """With two units there is one output to choose, and the function is a curve over it."""
    land = pit.land
    points = np.vstack([terrain.curve(land), land.projection(pit.dispatch)])
    points = points[np.argsort(points[:, 0])]

    def line(name: str, at: np.ndarray, colour: str, width: float, *, cheaper: bool = False) -> Trace:
        costs = land.cost(at)
        heights = costs if parameters is None else pit.heights(parameters, land.dispatches(at), costs)
        shown = land.feasible(at) & ((costs < pit.cost) | (not cheaper))
        return theme.line(
            name, colour, width, x=at[:, 0].tolist(), y=np.where(shown, heights, np.nan).tolist()
        )

    traces = [line("Cheaper than x*", points, _CHEAPER, 7, cheaper=True)]
    if walked is not None:
        traces.append(line("Way out", land.projection(walked.dispatches), theme.ESCAPE, 2.5))
    drawn = curve_figure(land, [mark], traces)
    if parameters is not None:
        surface, *_, marker = drawn["data"]
        whole = line("Surface", points, "", 0)
        surface |= {"x": whole["x"], "y": whole["y"], "hovertemplate": "%{x:.1f} MW: %{y:.2f}<extra></extra>"}
        marker["y"], drawn["layout"]["annotations"][0]["y"] = [0.0], 0.0
        drawn["layout"]["yaxis"]["title"]["text"] = _SCALES[parameters["function"]]
    return drawn


def _green_below(level: float, costs: np.ndarray) -> list[list[Any]]:
    """The colours of cost, with all that an escape could end in picked out."""
    share = float(np.clip((level - costs.min()) / max(np.ptp(costs), 1e-9), 0.0, 0.99))
    above = [[share + (1 - share) * stop, colour] for stop, colour in _DEARER]
    return [[0, _CHEAPER], [share, _CHEAPER], *above[:-1], [1, above[-1][1]]] if share > 1e-3 else _DEARER


def cut_figure(pit: LocalMinimum, parameters: Mapping[str, Any], walked: CrossSection | None) -> Figure:
    if walked is None:
        return theme.blank("No walk was made<br>from this minimum.")
    along = walked.along.round(3).tolist()
    if not along[-1]:  # the axes would zoom in on round-off
        return theme.blank("The walk from this minimum<br>ends where it began.")
    values = pit.heights(parameters, walked.dispatches, walked.costs)
    shared: Trace = {"x": along, "hovertemplate": "%{y:.2f}"}
    below = np.where(walked.costs < pit.cost, walked.costs, np.nan)
    name = parameters["function"]
    traces = [
        theme.line("Cost", theme.DESCENT, 2, y=walked.costs.tolist(), **shared),
        theme.line("f*", theme.MUTED, 1, "dash", y=[pit.cost] * len(along), **shared),
        theme.line("Below f*", theme.GOOD, 5, y=below.tolist(), hoverinfo="skip", **shared),
        theme.line(name, theme.ESCAPE, 2.5, y=values.tolist(), yaxis="y2", **shared),
    ]
    return theme.figure(
        traces,
        xaxis=theme.axis("Distance walked from x*, MW", anchor="y2", showgrid=False),
        yaxis=theme.axis(plain(cost_heading(pit.land.case)), domain=[0.54, 1], nticks=5),
        yaxis2=theme.axis(_SCALES[name], domain=[0, 0.46], nticks=5),
        hovermode="x unified",
        hoversubplots="axis",
    )
