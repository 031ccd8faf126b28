"""The cost over the dispatches that balance, as a function of two units' outputs.

Three units are *free*. The two narrowest lie on the axes, and the widest follows from the balance,
which makes the feasible region fill the picture. Any other unit is held where it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from eld_core.model.arrays import evaluate
from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.grid import build_grid
from eld_core.model.arrays.stops import is_stop
from eld_core.model.arrays.system import System, build_system
from eld_core.model.case import Case

if TYPE_CHECKING:
    from eld_core.network.unit_rows import UnitRows

_FEW_CUTS, _CUT_SAMPLES = 8, 60
FAR = 1e9  # MW: stands for an output that no unit could reach
_SAME_OUTPUT = 1e-3  # MW


@dataclass(frozen=True, eq=False)
class Landscape:
    """With only two free units it is a curve; with fewer there is nothing to choose."""

    case: Case
    rows: tuple[int, ...]  # of the free units in the case; the last one balances
    system: System  # of the free units alone, in that order
    held: Floats  # a whole dispatch, of which the other units' outputs count
    held_cost: float
    is_slice: bool

    @cached_property
    def names(self) -> list[str]:
        names = self.case.names
        return [names[row] for row in self.rows]

    @cached_property
    def cuts(self) -> "UnitRows | None":
        """The limits of lines that the free units could break; of many, those that are nearest somewhere."""
        if self.case.counted_network is None or len(self.rows) < 2:
            return None
        from eld_core.network.line_limits import LineLimits  # SciPy is slow to import
        from eld_core.network.unit_rows import Room, breakable_rows

        low, high = self.system.low, self.system.high
        limits = LineLimits(build_grid(self.case.counted_network, (unit.bus for unit in self.case.units)))
        rows = breakable_rows(limits, self.held, np.array(self.rows), Room(low, high, self.system.demand))
        if len(rows.most) > _FEW_CUTS:
            points = self.at(*np.meshgrid(*np.linspace(low, high, _CUT_SAMPLES).T[:-1]))
            rows = rows.only(np.unique((np.abs(rows.flows(points)) - rows.most).argmax(axis=-1)))
        return rows if len(rows.most) else None

    def is_forbidden(self, points: Floats) -> np.ndarray:
        """By the cap on emission or by a line's limit."""
        over = np.asarray(evaluate.total_emission(self.system, points) > self.system.emission_cap)
        return over | (np.abs(self.cuts.flows(points)) > self.cuts.most).any(axis=-1) if self.cuts else over

    def balanced(self, outputs: Sequence[ArrayLike | None]) -> Floats:
        """Points (units along the last axis) in which the one output given as None keeps the balance."""
        unit = next(index for index, output in enumerate(outputs) if output is None)
        columns = [0.0 if output is None else output for output in outputs]
        points = np.empty((*np.broadcast(*columns).shape, len(columns)))
        for index, column in enumerate(columns):
            points[..., index] = column
        need = self.system.demand - evaluate.delivered(self.system, points)
        root = need
        if self.system.lossy:
            factor = evaluate.delivery_factors(self.system, points)[..., unit]
            # The root of factor·P − B·P² = need on which more output delivers more.
            with np.errstate(invalid="ignore", divide="ignore"):
                root = 2.0 * need / (factor + np.sqrt(factor**2 - 4.0 * self.system.B[unit, unit] * need))
        points[..., unit] = np.where(np.isfinite(root), root, np.copysign(FAR, need))
        return points

    def at(self, *axes: ArrayLike) -> Floats:
        """The points with these outputs on the axes."""
        return self.balanced([*axes, None])

    def cost(self, points: Floats) -> Floats:
        return evaluate.total_cost(self.system, points) + self.held_cost

    def feasible(self, points: Floats, tolerance: float = 1e-6) -> np.ndarray:
        return np.asarray(evaluate.allowed(self.system, points, tolerance).all(axis=-1))

    def projection(self, dispatches: ArrayLike) -> Floats:
        """The points that share their outputs on the axes with these whole dispatches."""
        return self.at(*np.moveaxis(np.asarray(dispatches, float)[..., list(self.rows[:-1])], -1, 0))

    def holds(self, dispatches: ArrayLike, tolerance: float = _SAME_OUTPUT) -> np.ndarray:
        """Whether whole dispatches lie in this slice."""
        away = np.abs(np.asarray(dispatches, float) - self.held)
        return (np.delete(away, self.rows, axis=-1) <= tolerance).all(axis=-1)

    def dispatches(self, points: Floats) -> Floats:
        whole = np.tile(self.held, (*points.shape[:-1], 1))
        whole[..., list(self.rows)] = points
        return whole


def landscape(case: Case, through: ArrayLike | None = None, units: Sequence[int] | None = None) -> Landscape:
    """Above three units, the slice `through` a dispatch on the rows `units`, made up to three if fewer."""
    whole = build_system(case, keeps_lines=True)
    movable = np.flatnonzero(whole.high > whole.low)
    given = (whole.low + whole.high) / 2 if through is None else np.asarray(through, float)[whole.rows]
    outputs = np.where(whole.high > whole.low, given, whole.low)
    wanted = [int(unit) for row in units or () for unit in movable[whole.rows[movable] == row]]
    free = list(dict.fromkeys(wanted + _most_telling(whole, movable, outputs)))[:3] or [0]
    free.sort(key=lambda unit: (whole.high[unit] - whole.low[unit], unit))
    free[:-1] = sorted(free[:-1], key=lambda unit: (whole.low[unit] - whole.high[unit], unit))
    rows = tuple(int(whole.rows[unit]) for unit in free)
    held = np.zeros(len(case.units))
    held[whole.rows] = outputs
    return Landscape(
        case=case,
        rows=rows,
        system=_only(case, whole, free, outputs),
        held=held,
        held_cost=float(np.delete(evaluate.unit_costs(whole, outputs), free).sum()),
        is_slice=len(movable) > 3,
    )


def _most_telling(system: System, movable: np.ndarray, outputs: Floats) -> list[int]:
    """Wide running units with many pits, led by one that can move both ways, lest the slice be a point."""
    room = np.minimum(outputs - system.low, system.high - outputs)
    rugged, width = np.diff(system.first_piece) > 1, system.high - system.low
    stopped = (outputs == 0) & np.logical_or.reduceat(is_stop(system.stretches), system.first_stretch[:-1])
    order = sorted(
        movable.tolist(), key=lambda unit: (stopped[unit], not rugged[unit], room[unit] <= 0, -width[unit])
    )
    return [unit for unit in order if room[unit] > 0][:1] + order


def _only(case: Case, whole: System, free: list[int], outputs: Floats) -> System:
    """The system of the free units, with the held ones folded into its demand, losses and cap."""
    rest = outputs.copy()
    rest[free] = 0.0
    units = [case.units[whole.rows[unit]] for unit in free]
    held_emission = float(np.delete(evaluate.unit_emissions(whole, outputs), free).sum())
    alone = case.model_copy(update={"units": units, "loss": None, "network": None})
    part = build_system(alone)._replace(
        demand=whole.demand - float(evaluate.delivered(whole, rest)),
        emission_cap=whole.emission_cap - held_emission,
    )
    if not whole.lossy:
        return part
    linear = 1.0 - evaluate.delivery_factors(whole, rest)[free]
    return part._replace(lossy=True, B=np.ascontiguousarray(whole.B[np.ix_(free, free)]), B0=linear)
