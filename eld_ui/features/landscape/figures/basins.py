"""Each start, coloured by the local minimum that a method reaches from it."""

import numpy as np
from plotly.colors import hex_to_rgb
from scipy.ndimage import distance_transform_edt

from eld_core.model.arrays.curves import Floats, Indices
from eld_core.studies.landscape.basins import NOT_RUN, Basins
from eld_ui.features.landscape.figures.surface import ON_SURFACE, Mark, heatmap, joined, map_figure
from eld_ui.figures import theme
from eld_ui.figures.theme import Figure, Trace

_MOST_MARKS = 30
_OPTIMUM = "#f5b324"  # the landscape has no warm hue
_BORDER = "rgba(22,33,46,0.55)"


def basin_figure(basins: Basins, method: str) -> Figure:
    """basins.js relies on the ground coming first, with two stops of its colour scale for each minimum."""
    ends, land, count = basins.ends[method], basins.land, len(basins.costs)
    # Cells without a run take their nearest neighbour's colour; the map covers those that are not feasible.
    nearest = distance_transform_edt(ends == NOT_RUN, return_distances=False, return_indices=True)
    ends = ends[tuple(nearest)]
    background = heatmap(
        basins.grid,
        ends + 1.0,
        zmin=0.5,
        zmax=count + 0.5,
        colorscale=[
            [(rank + edge) / count, colour] for rank, colour in enumerate(_colours(basins)) for edge in (0, 1)
        ],
        customdata=basins.numbers[ends].tolist(),
        hovertemplate="from here to the pit of rank %{customdata}<extra></extra>",
    )
    shares = basins.shares(method)
    marks = [
        Mark(dispatch, "", ON_SURFACE, "square", short_label=str(basins.numbers[rank]))
        for dispatch, rank in basins.places
        if shares[rank] > 0 and land.holds(dispatch, 0.25)
    ]
    figure = map_figure(land, marks[:_MOST_MARKS], background=background)
    figure["data"][1] = _borders(basins.grid, ends)  # in place of the valve points, which would pass for them
    return figure


def _colours(basins: Basins) -> list[str]:
    """Those of the landscape, dark for cheap, but spread evenly over the ranks so that all differ."""
    stops = [stop for stop, _ in theme.COST_SCALE]
    channels = np.array([hex_to_rgb(colour) for _, colour in theme.COST_SCALE]).T
    places = np.linspace(0, 1, len(basins.costs))
    shades = np.column_stack([np.interp(places, stops, channel) for channel in channels]).astype(int)
    return [
        _OPTIMUM if best else "#{:02x}{:02x}{:02x}".format(*shade)
        for best, shade in zip(basins.is_best, shades, strict=True)
    ]


def _borders(grid: Floats, ends: Indices) -> Trace:
    """Between neighbouring starts that end in different minima."""
    centres = grid[..., :2]
    half = (centres[1, 1] - centres[0, 0]) / 2
    right = centres[:, :-1][ends[:, :-1] != ends[:, 1:]]
    above = centres[:-1][ends[:-1] != ends[1:]]
    sides = [
        *np.stack([right + half * (1, -1), right + half], axis=1),
        *np.stack([above + half * (-1, 1), above + half], axis=1),
    ]
    return theme.line("Borders", _BORDER, 1) | joined(sides)
