"""A landscape's ground in a few kilobytes, which relief.js turns into a shaded map or a solid.

The cost is a sum over units, so each free unit's sampled curve and the balance stand for the whole surface.
A trace with a `part` gets its coordinates in the browser.
"""

from collections.abc import Callable, Sequence

import numpy as np

from eld_core.model.arrays import evaluate
from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.system import System, is_capped
from eld_core.model.case import Case
from eld_core.studies.landscape import terrain
from eld_core.studies.landscape.surface import Landscape
from eld_core.studies.landscape.terrain import Mesh
from eld_ui import Json
from eld_ui.figures import theme
from eld_ui.figures.emission import cost_name
from eld_ui.figures.theme import Trace, packed
from eld_ui.shared_cache import digest_of

_OUTLINE_VERTICES = 900
_EXACT_NORMALS = {"vertexnormalsepsilon": 0, "facenormalsepsilon": 0}
CUT = "#e5294a"  # as in relief.js
GREYS = [[0, "#565b63"], [1, "#d9dbde"]]

LIT_SURFACE: Trace = {
    "type": "mesh3d",
    "name": "Surface",
    "colorscale": theme.COST_SCALE,
    "showscale": False,
    "lighting": {"ambient": 0.7, "diffuse": 0.42, "specular": 0.08, "roughness": 0.7, "fresnel": 0.05}
    | _EXACT_NORMALS,
    "lightposition": {"x": -60_000, "y": 70_000, "z": -170},  # on the screen, whose depth is in coarser units
}
# Unseen, over the painted map: Plotly reports a click only on a trace.
GROUND: Trace = {
    "type": "heatmap",
    "name": "Ground",
    "part": "ground",
    "opacity": 0,
    "zsmooth": "fast",
    "showscale": False,
    "hoverinfo": "none",
}


def outline_mesh(land: Landscape) -> Mesh | None:
    """Only fine enough for the cells' outlines and the range of costs."""
    return terrain.mesh(land, _OUTLINE_VERTICES)


def terrain_spec(land: Landscape, mesh: Mesh) -> Json:
    """What terrain.js reads. `key` names its content, so that the browser draws each terrain once."""
    system = land.system
    spec = units_spec(land.case, land.rows, system, is_slice=land.is_slice) | {
        "heldCost": land.held_cost,
        "balance": balance_of(system),
        "outlines": packed(mesh.outlines),
        "extent": mesh.extent.tolist(),
        "range": [float(mesh.costs.min()), float(mesh.costs.max())],
    }
    if is_capped(system):
        spec["cap"] = {
            "room": system.emission_cap,
            "curves": curves_spec(system, evaluate.unit_emissions),
        }
    if land.cuts:
        spec["cuts"] = cuts_spec(land)
    return spec | {"key": digest_of(spec)[:16]}


def cuts_spec(land: Landscape) -> list[Json]:
    """Each is kept if |factors·outputs + offset| ≤ most."""
    if land.cuts is None or land.case.network is None:
        return []
    names = land.case.network.line_names
    return [
        {
            "name": names[line] + (f" without {names[outage]}" if outage >= 0 else ""),
            "factors": factors,
            "offset": offset,
            "most": most,
        }
        for line, outage, factors, offset, most in zip(
            *(column.tolist() for column in land.cuts), strict=True
        )
    ]


def units_spec(case: Case, rows: Sequence[int], system: System, *, is_slice: bool) -> Json:
    """The part of a terrain that no demand changes. `system` is of the three units in those rows."""
    names = case.names
    return {
        "names": [names[row] for row in rows],
        "rows": list(rows),
        "costName": cost_name(case),
        "measure": f"{case.currency}/h",
        "isSlice": is_slice,
        "isBlurred": any(terrain.is_blurred(system, unit) for unit in range(3)),
        "curves": curves_spec(system, evaluate.unit_costs),
        "colours": theme.COST_SCALE,
    }


def balance_of(system: System) -> Json:
    return {
        "demand": system.demand + system.B00,
        "B": system.B.tolist() if system.lossy else None,
        "B0": system.B0.tolist(),
    }


def curves_spec(system: System, of_units: Callable[[System, Floats], Floats]) -> list[Json]:
    samples = [terrain.curve_samples(system, unit) for unit in range(3)]
    return [
        {
            "intervals": outputs[:, [0, -1]].round(7).tolist(),
            "values": packed(of_units(system, np.repeat(outputs[..., None], 3, axis=-1))[..., unit]),
        }
        for unit, outputs in enumerate(samples)
    ]


def solid_traces(spec: Json) -> list[Trace]:
    """The surface and its cut sides; in grey, what the cap on emission or a line forbids."""
    low, high = spec["range"]
    surface = LIT_SURFACE | {"part": "surface", "cmin": low, "cmax": high}
    walls: Trace = {
        "type": "mesh3d",
        "name": "Walls",
        "part": "walls",
        "color": theme.WALL,
        "flatshading": True,
    }
    walls["lighting"] = {"ambient": 0.85, "diffuse": 0.3, "specular": 0, "fresnel": 0} | _EXACT_NORMALS
    forbidden = surface | {"name": forbidden_name("cap" in spec), "part": "forbidden", "colorscale": GREYS}
    if "cuts" in spec:  # a line may forbid the very hills that stand before what is left
        forbidden["opacity"], walls["opacity"] = 0.38, 0.6
    traces = [surface, walls, *[forbidden] * ("cap" in spec or "cuts" in spec)]
    if "cuts" in spec:
        traces.append(theme.line("Line limit", CUT, 7, type="scatter3d", part="cut"))
        pane = {
            "type": "mesh3d",
            "name": "Line limit, upright",
            "part": "pane",
            "color": CUT,
            "opacity": 0.16,
        }
        traces.append(pane | {"lighting": {"ambient": 1, "diffuse": 0, "specular": 0}})
    return traces


def forbidden_name(is_capped: bool) -> str:
    return "Over the cap" if is_capped else "Overloads a line"
