"""A landscape sampled for drawing: a mesh whose edges follow the limits, the zones and the cusps."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike

from eld_core.model.arrays.curves import Floats, Indices
from eld_core.model.arrays.system import System
from eld_core.studies.landscape.surface import FAR, Landscape

MOST_CREASES = 14  # on one unit; a faster ripple is sampled on a plain grid
_MOST_INTERVALS = 30
_MOST_CELLS = 3500
_SAMPLES, _SAMPLES_OF_FAST_RIPPLE = 25, 1025  # on one interval
_SPOKES, _RINGS = 120, 40
_THIN = 1e-6  # MW


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats  # the three free units' outputs at each vertex
    costs: Floats
    triangles: Indices
    outlines: Floats  # of each cell, from left to right: rows of x, least y and greatest y

    @cached_property
    def extent(self) -> Floats:
        """[[least x, least y], [greatest x, greatest y]]"""
        return np.array([self.points[:, :2].min(axis=0), self.points[:, :2].max(axis=0)])


def valve_points(system: System, unit: int) -> Floats:
    """Within the unit's limits, in order."""
    found = [np.empty(0)]
    for stretch in system.stretches[system.first_stretch[unit] : system.first_stretch[unit + 1]]:
        low, high = max(stretch["lo"], system.low[unit]), min(stretch["hi"], system.high[unit])
        if stretch["amp"] > 0 and low <= high:
            period, origin = math.pi / stretch["freq"], stretch["origin"]
            first, last = (
                math.ceil((low - origin) / period - 1e-9),
                math.floor((high - origin) / period + 1e-9),
            )
            found.append(origin + period * np.arange(first, last + 1))
    return np.concatenate(found)


def creases(system: System, unit: int) -> Floats:
    """The valve points, if they are few enough to draw one by one."""
    points = valve_points(system, unit)
    return points if len(points) <= MOST_CREASES else points[:0]


def unit_bands(system: System, unit: int) -> list[tuple[float, float]]:
    return system.bands[system.first_band[unit] : system.first_band[unit + 1]].tolist()


def forbidden_spans(system: System, unit: int) -> list[tuple[float, float]]:
    """Below the unit's range, its zones, and above its range."""
    edges = [-FAR, *np.ravel(unit_bands(system, unit)), FAR]
    return list(zip(edges[::2], edges[1::2], strict=True))


def smooth_intervals(system: System, unit: int) -> list[tuple[float, float]]:
    """The unit's allowed outputs, cut at each crease and change of fuel."""
    stretches = system.stretches[system.first_stretch[unit] : system.first_stretch[unit + 1]]
    cuts = sorted({*creases(system, unit).tolist(), *stretches["lo"][:_MOST_INTERVALS].tolist()})
    intervals = []
    for low, high in unit_bands(system, unit):
        edges = [low, *(cut for cut in cuts if low + _THIN < cut < high - _THIN), high]
        intervals += [(a, b) for a, b in pairwise(edges) if b - a > _THIN]
    return intervals


def mesh(land: Landscape, vertices: int = 7000) -> Mesh | None:
    """None if the feasible region has no area.

    Each cell is a smooth interval of each of the three units. It gets its own grid, warped onto its
    outline, so that every cusp and every edge of a hole is an edge of the mesh.
    """
    if len(land.rows) < 3:
        return None
    cells = np.array(list(product(*(smooth_intervals(land.system, unit) for unit in range(3))))).reshape(
        -1, 6
    )
    x_low, x_high, y_low, y_high, z_low, z_high = cells.T
    left = np.maximum(x_low, land.balanced([None, y_high, z_high])[:, 0])
    right = np.minimum(x_high, land.balanced([None, y_low, z_low])[:, 0])
    kept = np.flatnonzero(right - left > _THIN)[:_MOST_CELLS]
    if len(kept) == 0:
        return None
    left, right, y_low, y_high, z_low, z_high = (
        v[kept, None] for v in (left, right, y_low, y_high, z_low, z_high)
    )
    side = int(np.clip(math.sqrt(vertices / len(kept)), 3, 90))
    # Just inside the cell, so that a jump between two fuels is seen from this cell's side.
    share = np.linspace(1e-9, 1 - 1e-9, side)
    corners = np.hstack(
        [land.balanced([None, y_low, z_high])[..., 0], land.balanced([None, y_high, z_low])[..., 0]]
    )
    x = left + (right - left) * share
    x = np.sort(np.hstack([x, np.clip(corners, x[:, :1], x[:, -1:])]), axis=1)
    bottom = np.clip(land.balanced([x, None, z_high])[..., 1], y_low, y_high)[..., None]
    top = np.clip(land.balanced([x, None, z_low])[..., 1], y_low, y_high)[..., None]
    points = land.at(x[..., None], bottom + (top - bottom) * share)
    triangles = _triangles(_numbered(points), np.diff(x, axis=1) > 0)
    outlines = np.concatenate([x[..., None], bottom, top], axis=-1)
    points = points.reshape(-1, 3)
    if land.system.lossy:  # only implausible losses bend a cell so far that some of it must go
        return _feasible_part(land, points, triangles, outlines)
    return Mesh(points, land.cost(points), triangles, outlines)


def disc(land: Landscape, centre: Floats, radius: float) -> Mesh | None:
    """The feasible ground within a radius of a point on the axes, in spokes. It has no cells to outline."""
    angles = np.linspace(0, 2 * math.pi, _SPOKES + 1)[:, None]
    ways = np.stack([np.cos(angles), np.sin(angles)])

    def along(distances: Floats) -> Floats:
        return land.at(*(centre[:2, None, None] + ways * distances))

    trials = np.linspace(0, radius, 10 * _RINGS)
    reach = np.where(land.feasible(along(trials)), trials, 0.0).max(axis=1, keepdims=True)
    points = along(reach * np.linspace(0, 1, _RINGS))
    triangles = _triangles(_numbered(points).T, np.ones(_RINGS - 1, bool))
    return (
        _feasible_part(land, points.reshape(-1, 3), triangles, np.empty((1, 0, 3))) if reach.any() else None
    )


def _numbered(points: Floats) -> Indices:
    return np.arange(points[..., 0].size).reshape(points.shape[:-1])


def _triangles(vertices: Indices, strips: np.ndarray) -> Indices:
    """Two for each square of the grids on the last two axes, in the chosen `strips` between columns."""
    corners = vertices[..., :-1, :-1], vertices[..., 1:, :-1], vertices[..., 1:, 1:], vertices[..., :-1, 1:]
    a, b, c, d = (corner[strips].ravel() for corner in corners)
    return np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])


def _feasible_part(land: Landscape, points: Floats, triangles: Indices, outlines: Floats) -> Mesh | None:
    triangles = triangles[land.feasible(points)[triangles].all(axis=1)]
    if len(triangles) == 0:
        return None
    used = np.zeros(len(points), bool)
    used[triangles] = True
    outlines = outlines[used.reshape(len(outlines), -1).any(axis=1)]
    return Mesh(points[used], land.cost(points[used]), (np.cumsum(used) - 1)[triangles], outlines)


def is_blurred(system: System, unit: int) -> bool:
    """Whether the unit has too many cusps for its smooth intervals to end at each."""
    stretches = system.first_stretch[unit + 1] - system.first_stretch[unit]
    return bool(len(valve_points(system, unit)) > MOST_CREASES or stretches > _MOST_INTERVALS)


def curve_samples(system: System, unit: int) -> Floats:
    """Evenly spaced outputs, a row for each smooth interval or lone allowed output, just inside its ends."""
    lone = [(low, high) for low, high in unit_bands(system, unit) if high - low <= _THIN]
    low, high = np.array(sorted(smooth_intervals(system, unit) + lone)).T[..., None]
    count = max(_SAMPLES, _SAMPLES_OF_FAST_RIPPLE // len(low)) if is_blurred(system, unit) else _SAMPLES
    return low + (high - low) * np.linspace(1e-10, 1 - 1e-10, count)


def grid(land: Landscape, extent: Floats, columns: int, rows: int) -> Floats:
    """Points at the centres of a regular grid's cells, by row and column, feasible or not."""
    (left, bottom), (right, top) = extent
    x = left + (right - left) * (np.arange(columns) + 0.5) / columns
    y = bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows
    return land.at(x[None, :], y[:, None])


def level_lines(land: Landscape, extent: Floats, outputs: ArrayLike) -> Floats:
    """For each of these outputs of the balancing unit, the x and y along which it has that output."""
    x = np.linspace(extent[0, 0], extent[1, 0], 24 if land.system.lossy else 2)
    levels = np.asarray(outputs, float)[:, None]
    lines = land.balanced([x, None, levels])[..., :2]
    lines[..., 1] = np.where(np.abs(levels) >= FAR, -levels, lines[..., 1])
    return lines


def has_curve(land: Landscape) -> bool:
    """Whether two free units have more than a few lone dispatches to choose from."""
    points = curve(land)
    allowed = land.feasible(points)
    return bool(np.diff(points[:, 0])[allowed[1:] & allowed[:-1]].sum() > 1e-3)


def curve(land: Landscape, count: int = 800) -> Floats:
    """For two free units: points along the axis with each edge and cusp among them, feasible or not."""
    system = land.system
    own, other = ([*np.ravel(unit_bands(system, unit)), *valve_points(system, unit)] for unit in (0, 1))
    edges = np.concatenate([own, land.balanced([None, other])[:, 0]])
    reached = edges[land.feasible(land.at(edges))]
    if len(reached) == 0:
        return np.empty((0, 2))
    return land.at(np.unique(np.concatenate([reached, np.linspace(reached.min(), reached.max(), count)])))
