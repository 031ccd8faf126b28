"""The cost formula, and a unit's curve cut into pieces that are smooth and convex or concave.

A *stretch* is one set of coefficients with the range that it holds on: a whole unit, or one of its
fuels. A *piece* is a part of a stretch. Both are `CURVE` records, with the fuel price multiplied in.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eld_core.model.jit import kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Records = Any  # an array of numpy records; kernels read the fields as attributes
Curve = Any  # one of them

# On a piece, `amp` has the sign that makes amp·sin(freq·(P − origin)) ≥ 0, and `freq` is not negative.
CURVE = np.dtype(
    [(name, np.float64) for name in ("lo", "hi", "c0", "c1", "c2", "amp", "freq", "origin")]
    + [("convex", np.bool_)],
    align=True,
)
BAND = np.dtype([("lo", np.float64), ("hi", np.float64)])


@kernel
def cost(curve: Curve, output: float) -> float:
    """The cost per hour on a stretch or a piece."""
    smooth = curve.c0 + (curve.c1 + curve.c2 * output) * output
    if curve.amp == 0.0:
        return smooth
    return smooth + abs(curve.amp * math.sin(curve.freq * (output - curve.origin)))


@kernel
def slope(piece: Curve, output: float) -> float:
    """The incremental cost on a piece; at its ends, as seen from inside."""
    smooth = piece.c1 + 2.0 * piece.c2 * output
    if piece.amp == 0.0:
        return smooth
    return smooth + piece.amp * piece.freq * math.cos(piece.freq * (output - piece.origin))


@kernel
def curvature(piece: Curve, output: float) -> float:
    return 2.0 * piece.c2 - piece.amp * piece.freq**2 * math.sin(piece.freq * (output - piece.origin))


@kernel
def cut_into_pieces(
    stretches: Records,
    first_stretch: Indices,
    bands: Records,
    first_band: Indices,
    pieces: Records,
    first: Indices,
) -> None:
    """Fill `pieces` with every unit's pieces in order, and `first` with where each unit's begin."""
    count = 0
    for unit in range(len(first) - 1):
        first[unit] = count
        for b in range(first_band[unit], first_band[unit + 1]):
            for s in range(first_stretch[unit], first_stretch[unit + 1]):
                lo, hi = max(bands[b].lo, stretches[s].lo), min(bands[b].hi, stretches[s].hi)
                if lo <= hi:
                    count = _cut_stretch(stretches[s], lo, hi, pieces, count)
    first[-1] = count


@kernel
def _cut_stretch(stretch: Curve, lo: float, hi: float, pieces: Records, count: int) -> int:
    if stretch.amp == 0.0 or lo == hi:
        arch = math.floor((lo - stretch.origin) * stretch.freq / math.pi)
        return _append(stretch, lo, hi, arch, stretch.c2 >= 0.0, pieces, count)
    period = math.pi / stretch.freq
    # F″ = 2·c2 − amp·freq²·|sin| is positive only in a sliver beside each valve point, or everywhere.
    ratio = 2.0 * stretch.c2 / (stretch.amp * stretch.freq**2)
    sliver = math.asin(min(max(ratio, 0.0), 1.0)) / stretch.freq
    arch = math.floor((lo - stretch.origin) / period) - 1  # one early, against rounding
    start = lo
    while start < hi:
        left, right = stretch.origin + arch * period, stretch.origin + (arch + 1) * period
        for part in range(3):
            if part == 2 or 0.0 < ratio < 1.0:
                end = min(hi, (left + sliver, right - sliver, right)[part])
                if end > start:
                    count = _append(stretch, start, end, arch, part != 1 and ratio > 0.0, pieces, count)
                    start = end
        arch += 1
    return count


@kernel
def _append(
    stretch: Curve, lo: float, hi: float, arch: int, convex: bool, pieces: Records, count: int
) -> int:
    pieces[count] = stretch
    piece = pieces[count]
    piece.lo, piece.hi, piece.convex = lo, hi, convex
    if arch % 2 != 0:
        piece.amp = -stretch.amp
    return count + 1
