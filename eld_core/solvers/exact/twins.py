"""Orders units that could trade places, or the tree would hold every permutation of them.

Take two units with the same allowed outputs and the same part in the losses, where the first one's
incremental cost is nowhere above the second's. Whenever the first produces less, swapping their outputs
keeps the balance and does not raise the cost. So some optimum has the first at or above the second.
All such pairs follow one ranking, so that the swaps come to an end and the orders hold together.
"""

import numpy as np

from eld_core.model.curves import Floats, Indices, Records
from eld_core.model.system import System
from eld_core.solvers.exact.tables import Record, Tables, inner

LOOK_BACK = 50  # places in the ranking; a leader that is missed costs only time


@inner
def _never_steeper(leader: Record, follower: Record, pieces: Records) -> bool:
    """Whether the follower's cost less the leader's is one quadratic, which never falls in their range."""
    ours, theirs = pieces[leader.start], pieces[follower.start]
    c0, c1, c2 = theirs.c0 - ours.c0, theirs.c1 - ours.c1, theirs.c2 - ours.c2
    if c1 + 2.0 * c2 * leader.lo < 0.0 or c1 + 2.0 * c2 * leader.hi < 0.0:
        return False
    k, m = leader.start, follower.start
    # The two may be cut into pieces at different outputs, so walk along both.
    while k < leader.end and m < follower.end:
        ours, theirs = pieces[k], pieces[m]
        same_ripple = ours.amp == theirs.amp and ours.freq == theirs.freq
        if not same_ripple or (ours.amp != 0.0 and ours.origin != theirs.origin):
            return False
        if theirs.c0 - ours.c0 != c0 or theirs.c1 - ours.c1 != c1 or theirs.c2 - ours.c2 != c2:
            return False
        reached = min(ours.hi, theirs.hi)
        k, m = k + (ours.hi == reached), m + (theirs.hi == reached)
        if k < leader.end and m < follower.end and max(pieces[k].lo, reached) != max(pieces[m].lo, reached):
            return False  # their zones differ
    return k == leader.end and m == follower.end


@inner
def _alike_in_losses(B: Floats, B0: Floats, i: int, j: int) -> bool:
    for k in range(len(B)):
        if B[i, k] != B[j, i if k == j else j if k == i else k]:
            return False
    return B0[i] == B0[j]


@inner
def find_leaders(tables: Tables, ranking: Indices) -> None:
    """Give each unit the nearest one before it in the ranking that may lead it."""
    units, pieces = tables.units, tables.pieces
    for place in range(len(ranking)):
        j = ranking[place]
        follower = units[j]
        follower.leader = -1
        for before in range(place - 1, max(-1, place - 1 - LOOK_BACK), -1):
            i = ranking[before]
            if units[i].lo != follower.lo or units[i].hi != follower.hi:
                break
            if _alike_in_losses(tables.B, tables.B0, i, j) and _never_steeper(units[i], follower, pieces):
                follower.leader = i
                break


@inner
def keep_order(units: Records, ranking: Indices) -> None:
    """Narrow the box to where no unit produces more than its leader."""
    for place in range(len(ranking)):
        unit = units[ranking[place]]
        if unit.leader >= 0:
            unit.hi = min(unit.hi, units[unit.leader].hi)
    for place in range(len(ranking) - 1, -1, -1):
        unit = units[ranking[place]]
        if unit.leader >= 0:
            units[unit.leader].lo = max(units[unit.leader].lo, unit.lo)


def rank(system: System) -> Indices:
    """Units with the same range stand together, those with the lower incremental cost first."""
    curve = system.pieces[system.first_piece[:-1]]
    return np.lexsort((curve["c1"] + curve["c2"] * (system.low + system.high), system.high, system.low))
