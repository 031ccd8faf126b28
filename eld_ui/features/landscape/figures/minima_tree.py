"""The barrier tree. Each pit has a stem, which rises to its pass and there joins that of a cheaper pit."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eld_core.model.arrays.curves import Floats
from eld_core.model.case import Case
from eld_core.studies.landscape.minima.barriers import BarrierTree
from eld_core.studies.landscape.minima.visits import UNKNOWN, Pits
from eld_core.studies.landscape.timeline import Timeline
from eld_ui.features.landscape.figures.cost_axis import CostAxis, cost_axis
from eld_ui.features.landscape.figures.path import cursor
from eld_ui.features.landscape.figures.surface import ON_SURFACE
from eld_ui.figures import theme
from eld_ui.figures.text import money, plain
from eld_ui.figures.theme import Figure, Trace

NUMBERED = 9  # the cheapest minima, on the tree and on the map
_DISC_WIDTH = 0.06  # of the room that all the pits would take without numbers
_STEM = "var(--tree-stem)"
_BEND = np.linspace(0, np.pi / 2, 5)
_ARC = np.linspace(0, 1, 13)[1:]
_COLOURS = {"descent": "var(--tree-walk)", "polish": "var(--tree-walk)", "escape": theme.ESCAPE}

Point = tuple[float, float]


class TreeLayout(NamedTuple):
    """Where each pit is drawn: its place across, from 0 to 1, and the heights of its floor and its pass."""

    axis: CostAxis
    x: Floats
    floors: Floats
    tops: Floats  # a little above all else, for a stem that joins no other


def tree_layout(tree: BarrierTree, pits: Pits, timeline: Timeline | None) -> TreeLayout:
    shown = [tree.costs, tree.passes[np.isfinite(tree.passes)]]
    if timeline:
        shown.append(timeline.costs[pits.under != UNKNOWN])
    costs = np.concatenate(shown)
    axis = cost_axis(
        float(costs.min()), float(costs.max()), float(np.ptp(tree.costs[pits.ranks != UNKNOWN])) / 2
    )
    tops = np.where(np.isfinite(tree.passes), axis.heights(tree.passes), axis.span(0, 0.05)[1])
    order, is_numbered = _left_to_right(tree), (pits.ranks != UNKNOWN) & (pits.ranks < NUMBERED)
    widths = np.where(is_numbered, max(1.0, _DISC_WIDTH * len(order)), 1.0)[order]
    x = np.empty(len(order))
    x[order] = (np.cumsum(widths) - widths / 2) / widths.sum()
    return TreeLayout(axis, x.round(4), axis.heights(tree.costs), tops)


def _left_to_right(tree: BarrierTree) -> list[int]:
    """The branches that join a stem lowest stand nearest to it, on its narrower side, so that none cross."""
    left: list[list[int]] = [[] for _ in tree.costs]
    right: list[list[int]] = [[] for _ in tree.costs]
    for pit in reversed(range(len(tree.costs))):  # a pit's branches are dearer, so theirs are laid out by now
        branches = np.flatnonzero(tree.spills_into == pit)
        for branch in branches[np.argsort(tree.passes[branches], kind="stable")].tolist():
            whole = [*left[branch], branch, *right[branch]]
            if len(right[pit]) <= len(left[pit]):
                right[pit] += whole
            else:
                left[pit] = whole[::-1] + left[pit]
    roots = np.flatnonzero(tree.spills_into < 0).tolist()
    return [pit for root in roots for pit in (*left[root], root, *right[root])]


def pit_name(rank: int) -> str:
    return "A pit that the search met" if rank == UNKNOWN else f"Rank {rank + 1}"


def tree_figure(
    tree: BarrierTree, pits: Pits, layout: TreeLayout, case: Case, is_proven: bool, search: list[Trace]
) -> Figure:
    """`is_proven` says whether the cheapest pit is the optimum."""
    roof = float(layout.tops[0])
    is_cut = bool((tree.spills_into[1:] < 0).any())
    cut_off = {
        "text": "No way between these: a prohibited zone or a stop lies in between",
        "showarrow": False,
        "xref": "paper",
        "x": 0.5,
        "y": roof,
        "yanchor": "bottom",
        "font": {"color": theme.MUTED, "size": 11},
    }
    return theme.figure(
        [
            theme.line("Way to the cheapest", "var(--tree-chosen)", 11, x=[], y=[]),
            *_stems(tree, pits, layout),
            *search[:-1],
            *pit_markers(tree, pits, layout.x, layout.floors, case.currency, is_proven),
            *search[-1:],
        ],
        xaxis={"visible": False, "range": [-0.02, 1.02]},
        yaxis=layout.axis.layout(case, range=layout.axis.span(0.05, 0.11 if is_cut else 0.05)),
        shapes=[theme.rule("y", roof, theme.MUTED, 1, "dash")] * is_cut,
        annotations=[cut_off] * is_cut,
        showlegend=False,
        hovermode="closest",
        uirevision=float(tree.costs.sum()),
    )


def _stems(tree: BarrierTree, pits: Pits, layout: TreeLayout) -> list[Trace]:
    """The more pits a stem drains, the thicker it is."""
    drained = np.ones(len(tree.costs))
    for pit in reversed(np.flatnonzero(tree.spills_into >= 0).tolist()):
        drained[tree.spills_into[pit]] += drained[pit]
    bottom, top = layout.axis.span(0, 0)
    groups: dict[tuple[str, float], list[list[Point]]] = {}
    for pit, (x, floor, height) in enumerate(zip(layout.x, layout.floors, layout.tops, strict=True)):
        line = [(x, floor), (x, height)]
        if (into := tree.spills_into[pit]) >= 0:
            across = np.copysign(min(0.012, abs(layout.x[into] - x)), layout.x[into] - x)
            up = min(0.018 * (top - bottom), height - floor)
            bend = zip(x + across * (1 - np.cos(_BEND)), height - up * (1 - np.sin(_BEND)), strict=True)
            line = [line[0], *bend, (layout.x[into], height)]
        width = (1.3, 2.0, 3.0)[int(drained[pit] > 1) + int(drained[pit] > len(drained) / 3)]
        colour = theme.MUTED if pits.ranks[pit] == UNKNOWN else _STEM
        groups.setdefault((colour, width * (0.7 if len(drained) > 100 else 1.0)), []).append(line)
    return [theme.line("Stems", colour, width) | _joined(lines) for (colour, width), lines in groups.items()]


def _joined(lines: list[list[Point]]) -> Trace:
    return {
        key: [value for line in lines for value in (*(round(float(point[k]), 4) for point in line), None)]
        for k, key in enumerate("xy")
    }


def pit_markers(
    tree: BarrierTree, pits: Pits, x: Floats, y: Floats, currency: str, is_proven: bool, on_map: bool = False
) -> list[Trace]:
    """Ranks stand in squares, as a search numbers its discs. `customdata` is the pit's index."""
    ranks, ink, paper = pits.ranks, *(("#ffffff", "#16212e") if on_map else (_STEM, theme.PAPER))
    hints = [
        f"<b>{pit_name(rank)}</b><br>{money(cost, plain(currency))}"
        for rank, cost in zip(ranks.tolist(), tree.costs.tolist(), strict=True)
    ]
    rim = {"line": {"color": paper, "width": 1}}
    hollow = {"color": paper, "size": 7, "line": {"color": ink if on_map else theme.MUTED, "width": 1.5}}
    best = ("#52d3a6" if on_map else theme.GOOD) if is_proven else ink
    styles: dict[str, tuple[np.ndarray, Trace]] = {
        "Met by the search": (ranks == UNKNOWN, hollow),
        "Minima": (ranks >= NUMBERED, rim | {"color": ink, "size": 9 if len(ranks) <= 100 else 6}),
        "Next best": ((ranks > 0) & (ranks < NUMBERED), rim | {"color": ink, "size": 16, "symbol": "square"}),
        "Cheapest": (ranks == 0, rim | {"color": best, "size": 19, "symbol": "square"}),
    }
    traces = []
    for name, (among, marker) in styles.items():
        own = np.flatnonzero(among)[::-1].tolist()
        traces.append(
            theme.markers(name, marker, mode="markers+text", x=x[own].tolist(), y=y[own].tolist())
            | {"text": [str(ranks[pit] + 1) if 0 <= ranks[pit] < NUMBERED else "" for pit in own]}
            | {"textfont": {"color": paper, "size": 11, "weight": 650}, "cliponaxis": False}
            | {"customdata": own, "hovertext": [hints[pit] for pit in own], "hoverinfo": "text"}
        )
    ring = {"symbol": "circle-open", "size": 31, "color": "var(--tree-ring)", "line": {"width": 3}}
    return [*traces, theme.markers("Chosen", ring, x=[], y=[], cliponaxis=False)]


def search_on_tree(
    tree: BarrierTree, pits: Pits, layout: TreeLayout, timeline: Timeline, hops: np.ndarray
) -> list[Trace]:
    """Each point lies at its cost, on the stem of the pool that it is in. The last trace is the cursor."""
    frames = np.flatnonzero(pits.under != UNKNOWN).tolist()
    if not frames:
        return []
    kinds = [
        chapter.leg.kind for chapter in timeline.chapters for _ in range(chapter.first, chapter.last + 1)
    ]
    lines: dict[tuple[str, bool], tuple[list[list[Point]], list[int]]] = {}
    for before, frame in pairwise(frames):
        start, end = ((int(pits.under[at]), float(timeline.costs[at])) for at in (before, frame))
        is_hop = bool(hops[before + 1 : frame + 1].any())
        line = (_hop if is_hop else _walk)(tree, layout, start, end)
        own_lines, at = lines.setdefault((kinds[frame], is_hop), ([], []))
        own_lines.append(line)
        at += [frame] * (len(line) + 1)
    traces = [
        theme.line(
            kind.capitalize() + ": hop" * is_hop, _COLOURS[kind], *((2.5, "dot") if is_hop else (4, "solid"))
        )
        | {"replay": {"at": at}}
        | _joined(own_lines)
        for (kind, is_hop), (own_lines, at) in sorted(lines.items(), reverse=True)
    ]
    ends = [chapter.last for chapter in timeline.minima if pits.under[chapter.last] != UNKNOWN]
    ring = {"symbol": "circle-open", "color": _COLOURS["descent"], "line": {"width": 2.5}}
    sizes = [25 if 0 <= pits.ranks[pit] < NUMBERED else 15 for pit in pits.under[ends]]
    traces.append(
        theme.markers("Stuck", ring | {"size": sizes, "opacity": 1}, replay={"at": ends})
        | {"x": layout.x[pits.under[ends]].tolist(), "y": layout.floors[pits.under[ends]].tolist()}
    )
    latest = np.array(frames)[np.searchsorted(frames, np.arange(len(hops)), side="right").clip(1) - 1]
    x, y = zip(*(_place(tree, layout, pits.under[at], timeline.costs[at]) for at in latest), strict=True)
    return [*traces, cursor(theme.dot("#ffffff", 13, ON_SURFACE, 2.5), x, y)]


def _place(tree: BarrierTree, layout: TreeLayout, pit: int, cost: float) -> Point:
    return float(layout.x[tree.pool(pit, cost)]), round(float(layout.axis.heights(cost)), 4)


def _hop(
    tree: BarrierTree, layout: TreeLayout, start: tuple[int, float], end: tuple[int, float]
) -> list[Point]:
    (x0, y0), (x1, y1) = _place(tree, layout, *start), _place(tree, layout, *end)
    bottom, top = layout.axis.span(0, 0)
    rise = (top - bottom) * 0.25 * abs(x1 - x0)
    heights = y0 + (y1 - y0) * _ARC + 4 * rise * _ARC * (1 - _ARC)
    return [(x0, y0), *zip(x0 + (x1 - x0) * _ARC, heights, strict=True)]


def _walk(
    tree: BarrierTree, layout: TreeLayout, start: tuple[int, float], end: tuple[int, float]
) -> list[Point]:
    """Up the stems and down again. Between two points that are shown, a walk may have crossed a pass."""
    summit = max(start[1], end[1])
    if tree.is_exact and np.isfinite(crossed := tree.pass_between(start[0], end[0])):
        summit = max(summit, crossed)
    return _climb(tree, layout, *start, summit) + _climb(tree, layout, *end, summit)[::-1]


def _climb(tree: BarrierTree, layout: TreeLayout, pit: int, cost: float, summit: float) -> list[Point]:
    line, pit = [_place(tree, layout, pit, cost)], tree.pool(pit, cost)
    while tree.passes[pit] <= summit:
        line += [(layout.x[pit], layout.tops[pit]), (layout.x[tree.spills_into[pit]], layout.tops[pit])]
        pit = int(tree.spills_into[pit])
    return [*line, _place(tree, layout, pit, summit)]
