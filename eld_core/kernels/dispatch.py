"""A balanced dispatch as one record to a unit, and the arithmetic of moving it."""

import math

import numpy as np

from eld_core.kernels.balance import HAIR, UnitState
from eld_core.kernels.compiling import inlined, inner
from eld_core.kernels.records import Array, zeros
from eld_core.model.arrays import evaluate
from eld_core.model.arrays.curves import Floats
from eld_core.model.arrays.evaluate import unit_cost
from eld_core.model.arrays.system import System


class BandedUnit(UnitState):
    """Its range is the band that holds its output."""

    below: float  # the nearest allowed outputs beyond that band; infinite if there are none
    above: float


Dispatch = Array[BandedUnit]


def as_units(system: System, outputs: Floats) -> Dispatch:
    units = zeros(BandedUnit, len(outputs))
    bands, first = system.bands, system.first_band
    band = first[:-1] + np.add.reduceat(bands["hi"] < np.repeat(outputs, np.diff(first)), first[:-1])
    units["output"], units["cost"] = outputs, evaluate.unit_costs(system, outputs)
    units["factor"] = evaluate.delivery_factors(system, outputs)
    units["self_loss"] = np.diag(system.B) if system.lossy else 0.0
    units["lo"], units["hi"] = bands["lo"][band], bands["hi"][band]
    units["below"] = np.where(band > first[:-1], bands["hi"][band - 1], -np.inf)
    units["above"] = np.where(band + 1 < first[1:], bands["lo"][(band + 1) % len(bands)], np.inf)
    return units


def least_gain(units: Dispatch) -> float:
    """A fall in cost that is any smaller may be rounding."""
    return 1e-7 + 1e-13 * float(np.abs(units["cost"]).sum())


@inner
def place(system: System, units: Dispatch, i: int, output: float) -> None:
    """Move one unit to an allowed output. The caller sees to the balance."""
    place_priced(system, units, i, output, unit_cost(system.stretches, system.first_stretch, i, output))


@inlined
def place_priced(system: System, units: Dispatch, i: int, output: float, cost: float) -> None:
    unit = units[i]
    if system.lossy:
        for k in range(len(units)):
            units[k].factor -= 2.0 * system.B[i, k] * (output - unit.output)
    unit.output, unit.cost = output, cost
    if not unit.lo <= output <= unit.hi:
        first, last = system.first_band[i], system.first_band[i + 1] - 1
        band = first
        while band < last and system.bands[band].hi < output:
            band += 1
        unit.lo, unit.hi = system.bands[band].lo, system.bands[band].hi
        unit.below = system.bands[band - 1].hi if band > first else -math.inf
        unit.above = system.bands[band + 1].lo if band < last else math.inf


@inner
def total(units: Dispatch) -> float:
    cost = 0.0
    for i in range(len(units)):
        cost += units[i].cost
    return cost


@inner
def copy_units(source: Dispatch, target: Dispatch) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def if_allowed(system: System, unit: UnitState, i: int, output: float) -> float:
    """The output, put exactly inside its band; NaN if it is in none."""
    if unit.lo <= output <= unit.hi:
        return output
    for band in range(system.first_band[i], system.first_band[i + 1]):
        lo, hi = system.bands[band].lo, system.bands[band].hi
        if lo - HAIR <= output <= hi + HAIR:
            return min(max(output, lo), hi)
    return math.nan
