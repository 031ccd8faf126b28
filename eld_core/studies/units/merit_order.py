"""The hour as a market: offers in order of price, the price that clears them, and each unit's profit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eld_core.model.arrays import evaluate
from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.system import build_system, is_capped
from eld_core.model.bands import window
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.model.schema import Unit
from eld_core.studies.units.curves import ON_POINT, unit_curve

_NEAR = 1e-3  # MW to each side of a unit's output, so that its offer there has the curve's own slope


class Offer(NamedTuple):
    row: int
    width: float  # MW
    price: float


@dataclass(frozen=True, eq=False)
class Market:
    """The arrays are by row of the case."""

    offers: list[Offer]  # cheapest first
    floors: Floats  # the least outputs, which take any price
    outputs: Floats
    costs: Floats
    ripples: Floats  # the part of the costs that the valves add
    price: float  # of the last MW that is taken
    next_price: float | None  # of the first that is not

    @property
    def profits(self) -> Floats:
        return self.price * self.outputs - self.costs


def clear_market(case: Case, dispatch: Floats) -> Market:
    """Each unit that runs in `dispatch` offers the slopes of the greatest convex curve under its cost.

    For a convex cost that is its incremental cost, and the price is the textbook's λ.

    >>> from eld_core import load_case, solve
    >>> round(clear_market(case := load_case("wood-3"), solve(case).dispatch).price, 3)
    9.148
    """
    system = build_system(case)
    if is_capped(system):
        raise CaseError("Offers know no cap on emission. Clear the cap, or put a price on emission instead.")
    floors, costs, ripples = np.zeros((3, len(case.units)))
    costs[system.rows] = evaluate.unit_costs(system, dispatch[system.rows])
    offers = []
    for place, row in enumerate(system.rows.tolist()):
        unit, output = case.units[row], float(dispatch[row])
        if unit.may_stop and output < ON_POINT and (unit.pmin > 0 or unit.c0):
            continue
        curve = unit_curve(unit, case.emission_price)
        drawn = np.isfinite(curve.outputs)
        ripples[row] = np.interp(output, curve.outputs[drawn], (curve.costs - curve.smooth_costs)[drawn])
        outputs = _allowed(unit, np.append(curve.outputs[drawn], [output - _NEAR, output, output + _NEAR]))
        own = system._replace(rows=system.rows[place : place + 1], first_stretch=system.first_stretch[place:])
        floors[row] = outputs[0]
        offers += _offers(row, outputs, evaluate.unit_costs(own, outputs[:, None])[:, 0])
    if not offers:
        raise CaseError("No unit that runs can change its output, so there are no offers to put in order.")
    offers.sort(key=lambda offer: offer.price)
    ends, wanted = floors.sum() + np.cumsum([offer.width for offer in offers]), dispatch.sum()
    taken, left = np.searchsorted(ends, [wanted - _NEAR / 10, wanted + _NEAR / 10])
    price = offers[min(taken, len(offers) - 1)].price
    return Market(
        offers, floors, dispatch, costs, ripples, price, offers[left].price if left < len(offers) else None
    )


def _allowed(unit: Unit, outputs: Floats) -> Floats:
    """In order, with the ends of the unit's window and zones, and no two that nearly coincide."""
    low, high = window(unit)
    outputs = np.unique(np.clip([*outputs, *np.ravel(unit.zones)], low, high))
    for start, end in unit.zones:
        outputs = outputs[(outputs <= start) | (outputs >= end)]
    return outputs[np.diff(outputs, prepend=-np.inf) > _NEAR / 100]


def _offers(row: int, outputs: Floats, costs: Floats) -> list[Offer]:
    """Pooling the slopes until they rise gives those of the convex hull."""
    from scipy.optimize import isotonic_regression  # SciPy is slow to import

    if len(widths := np.diff(outputs)) == 0:
        return []
    slopes = isotonic_regression(np.diff(costs) / widths, weights=widths).x
    starts = np.flatnonzero(np.diff(slopes, prepend=-np.inf) > 1e-6)
    totals = np.add.reduceat(widths, starts)
    prices = np.add.reduceat(widths * slopes, starts) / totals
    return [Offer(row, *block) for block in zip(totals.tolist(), prices.tolist(), strict=True)]
