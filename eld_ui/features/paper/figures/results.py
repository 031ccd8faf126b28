"""How far the paper's figures and ours lie from each system's optimum."""

from collections.abc import Sequence

from eld_core.studies.paper.results import Recomputed
from eld_ui.figures import theme
from eld_ui.figures.text import fixed
from eld_ui.figures.theme import Figure, Trace


def gaps_figure(systems: Sequence[Recomputed]) -> Figure:
    """One line to a system, each on its own scale, as the gaps run from cents to hundreds."""
    series = [
        (
            "Printed cost, ± its rounding",
            {"symbol": "square-open", "size": 12, "color": theme.PROBE, "line": {"width": 2}},
        ),
        ("Its dispatch, recomputed", {"symbol": "circle", "size": 14, "color": theme.ESCAPE}),
        ("Our run", {"symbol": "diamond", "size": 8, "color": theme.INK}),
    ]
    traces: list[Trace] = []
    axes = {}
    for index, system in enumerate(systems):
        suffix, optimum = str(index + 1 if index else ""), system.audit.optimum
        costs = (system.printed.cost, system.audit.cost, system.ours.cost)
        gaps = [None if cost is None or optimum is None else cost - optimum for cost in costs]
        on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "y": [0], "mode": "markers", "cliponaxis": False}
        for (name, marker), cost, gap in zip(series, costs, gaps, strict=True):
            hover = {"hovertemplate": f"{name}: {fixed(cost or 0.0)} $/h<extra></extra>"}
            key = {"name": name, "legendgroup": name, "showlegend": index == 0}
            traces.append(on | hover | key | {"x": [gap], "marker": marker})
        if system.audit.claim:
            bar = {"array": [system.audit.claim.rounding], "color": theme.PROBE, "thickness": 1, "width": 3}
            traces[-len(series)]["error_x"] = bar
        reach = max([1.0, *(abs(gap) for gap in gaps if gap is not None)])
        top = 1 - index / len(systems)
        axes[f"xaxis{suffix}"] = theme.axis(
            "Above the proven optimum, $/h" if index == len(systems) - 1 else None,
            anchor=f"y{suffix}",
            range=[-0.8 * reach, 1.08 * reach],
            **{
                "zeroline": True,
                "zerolinecolor": theme.GOOD,
                "zerolinewidth": 3,
                "fixedrange": True,
                "nticks": 8,
            },
        )
        axes[f"yaxis{suffix}"] = theme.axis(
            anchor=f"x{suffix}",
            domain=[top - 0.5 / len(systems), top],
            range=[-0.45, 1],  # so that the marks lie close to their own scale
            tickvals=[0],
            ticktext=[f"{system.key} "],
            fixedrange=True,
        )
    return theme.figure(traces, **axes)
