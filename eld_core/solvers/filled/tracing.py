"""Turns a path buffer into legs, thinned so that a trace stays small however long the search runs."""

import math
from dataclasses import replace
from itertools import groupby
from typing import get_args

import numpy as np

from eld_core.kernels.records import zeros
from eld_core.model.arrays.curves import Floats, Indices
from eld_core.model.arrays.system import System
from eld_core.model.result import Leg, LegKind
from eld_core.solvers.filled.path import ESCAPE, POINT, PROBE, Improvement, empty_path
from eld_core.solvers.options import Options
from eld_core.solvers.protocol import MARKS_PER_E_FOLD, NO_BUDGET, Effort

MAX_POINTS = 20_000
MAX_NUMBERS = 400_000  # points × units
MAX_LEGS = 600  # only probes are dropped to keep to this
_LEG_WEIGHT = 20  # a leg takes about as much memory as so many points
_KINDS = get_args(LegKind)


class Recorder:
    def __init__(self, system: System, options: Options, budget: int, function: str = "G") -> None:
        path = empty_path(len(system.rows), options.trace)
        path.counts["budget"] = budget
        marks = 0 if budget == NO_BUDGET else int(MARKS_PER_E_FOLD * math.log(budget)) + 1
        self.path = path._replace(improvements=zeros(Improvement, marks))
        # For work that counts, but is no part of the path.
        self.silent_path = path._replace(rows=path.rows[:0], points=path.points[:0])
        self._rows, self._options, self._function = system.rows, options, function
        self._max_points = min(MAX_POINTS, MAX_NUMBERS // len(system.rows))
        self._max_legs = min(MAX_LEGS, self._max_points // 4)
        self._legs: list[Leg] = []
        self._untidy = 0  # points taken in since the legs were last thinned
        self._open: tuple[Floats, Floats, Indices] | None = None  # the leg that has not ended yet

    @property
    def evaluations(self) -> int:
        return int(self.path.counts["evaluations"][0])

    @property
    def exhausted(self) -> bool:
        return bool(self.path.counts["exhausted"][0])

    def effort(self) -> Effort:
        marks = self.path.improvements
        return Effort(int(self.path.counts["priced"][0]), np.asarray(marks[marks["priced"] > 0]).tolist())

    def drain(self) -> None:
        """Take what is in the buffer, and empty it."""
        used = int(self.path.counts["used"][0])
        if used == 0:
            return
        rows, begin = self.path.rows[:used], 0
        ends = np.flatnonzero(rows["kind"] != POINT)
        closings = np.asarray(rows[ends])[["kind", "up", "down", "mu", "scale"]].tolist()
        for end, closing in zip(ends.tolist(), closings, strict=True):
            self._extend(begin, end)
            self._close(*closing)
            begin = end + 1
        self._extend(begin, used)
        self.path.counts["used"] = 0

    def begin_leg(self, outputs: Floats, cost: float) -> None:
        if self._options.trace:
            self._append(np.array([outputs]), np.array([cost]), self.path.counts["steps"].copy())

    def step_to(self, outputs: Floats, cost: float) -> None:
        """Record a step that no kernel took."""
        self.drain()
        self.path.counts["steps"] += 1
        self.begin_leg(outputs, cost)

    def drop_leg(self) -> None:
        self._open = None

    def end_leg(
        self,
        kind: int,
        up: int = -1,
        down: int = -1,
        mu: float = 0.0,
        scale: float = 0.0,
        *,
        cut_short: bool = False,
    ) -> None:
        """End the leg that is under way, if there is one."""
        self.drain()
        self._close(kind, up, down, mu, scale, cut_short)

    def _close(self, kind: int, up: int, down: int, mu: float, scale: float, cut_short: bool = False) -> None:
        if self._open is None:
            return
        parameters: dict[str, float | str] = {}
        if kind in (PROBE, ESCAPE):
            values = {"mu": mu, "rho": scale, "c": self._options.c, "tau": self._options.tau}
            parameters = {
                "function": self._function,
                **(values if self._function == "G" else {"width": scale}),
                "f_star": float(self._open[1][0]),
                "up": int(self._rows[up]) if up >= 0 else -1,
                "down": int(self._rows[down]) if down >= 0 else -1,
            }
        self._legs.append(Leg(_KINDS[kind], *self._open, parameters, cut_short))
        self._untidy += len(self._open[1]) + _LEG_WEIGHT
        self._open = None
        if self._untidy > 10 * self._max_points:
            self._legs, self._untidy = list(self.legs()), 0

    def legs(self) -> tuple[Leg, ...]:
        return tuple(_fewer_points(_fewer_probes(self._legs, self._max_legs), self._max_points))

    def _extend(self, begin: int, end: int) -> None:
        if begin == end:
            return
        rows = self.path.rows[begin:end]
        self._append(self.path.points[begin:end].copy(), rows["cost"].copy(), rows["step"].copy())

    def _append(self, points: Floats, costs: Floats, steps: Indices) -> None:
        if self._open is not None:
            points = np.concatenate((self._open[0], points))
            costs, steps = np.concatenate((self._open[1], costs)), np.concatenate((self._open[2], steps))
        if len(steps) > self._max_points // 4:
            kept = _spread(steps, self._max_points // 8)
            points, costs, steps = points[kept], costs[kept], steps[kept]
        self._open = points, costs, steps


def _spread(steps: Indices, count: int) -> Indices:
    """At most `count` places, evenly spaced in steps, with both ends."""
    return np.unique(np.searchsorted(steps, np.linspace(steps[0], steps[-1], count)))


def _fair_share(sizes: list[int], room: int) -> int:
    """The greatest cap on each size under which they fit the room together."""
    for done, size in enumerate(sorted(sizes)):
        if size * (len(sizes) - done) > room:
            return max(room, 0) // (len(sizes) - done)
        room -= size
    return max(sizes, default=0)


def _fewer_probes(legs: list[Leg], limit: int) -> list[Leg]:
    """Keep the first probes from each minimum. The very last leg stays too, to carry the count."""
    if len(legs) <= limit:
        return legs
    runs = [list(run) for _, run in groupby(legs[:-1], key=lambda leg: leg.kind == "probe")]
    probes = [len(run) for run in runs if run[0].kind == "probe"]
    share = _fair_share(probes, limit - (len(legs) - sum(probes)))
    kept, skipped = [], 0
    for run in runs:
        count = share if run[0].kind == "probe" else len(run)
        if count:
            kept += [_after_skipping(run[0], skipped), *run[1:count]]
        skipped = sum(1 + int(leg.parameters.get("skipped_probes", 0)) for leg in run[count:])
    return [*kept, _after_skipping(legs[-1], skipped)]


def _after_skipping(leg: Leg, count: int) -> Leg:
    if count == 0:
        return leg
    skipped = count + int(leg.parameters.get("skipped_probes", 0))
    return replace(leg, parameters={**leg.parameters, "skipped_probes": skipped})


def _fewer_points(legs: list[Leg], limit: int) -> list[Leg]:
    """Probes get what the other legs leave, and those may take three quarters."""
    probes = [len(leg.steps) for leg in legs if leg.kind == "probe"]
    others = [len(leg.steps) for leg in legs if leg.kind != "probe"]
    share = max(2, _fair_share(others, limit - min(sum(probes), max(limit // 4, 2 * len(probes)))))
    probe_share = max(2, _fair_share(probes, limit - sum(min(size, share) for size in others)))
    return [_thinned(leg, probe_share if leg.kind == "probe" else share) for leg in legs]


def _thinned(leg: Leg, count: int) -> Leg:
    if len(leg.steps) <= count:
        return leg
    kept = _spread(leg.steps, count)
    return replace(leg, points=leg.points[kept], costs=leg.costs[kept], steps=leg.steps[kept])
