"""A continuous descent onto the nearest cusps or smooth minimum.

Each step moves power from the unit that saves most by delivering less to the unit that asks least for
delivering more. It ends when no such pair is left, which is the rule of equal incremental cost.
"""

import math
from typing import Any

import numpy as np

from eld_core.model.curves import Records, cost, curvature, slope
from eld_core.model.evaluate import unit_cost
from eld_core.model.system import System
from eld_core.solvers.search.compiling import entry, part
from eld_core.solvers.search.point import HAIR, Record, balancing, coupling, place, total
from eld_core.solvers.search.tape import Tape, has_room, write_point

_NOBODY: Any = np.int64(-1)  # for a Python int, numba would compile its own copy of the function


@entry
def polish_steps(system: System, units: Records, tape: Tape, steps: int) -> bool:
    """Take up to so many steps, and say whether the polish is done."""
    counts = tape.counts[0]
    while steps > 0 and has_room(tape):
        tried = _step(system, units)
        counts.evaluations += abs(tried)
        if tried <= 0:
            return True
        counts.steps += 1
        write_point(tape, units, total(units))
        steps -= 1
    return False


@part
def _step(system: System, units: Records) -> int:
    """Take one step. Returns how many dispatches it priced, negated if none of them was cheaper."""
    seller, seller_piece, ask = _best_offer(system, units, 1.0, _NOBODY)
    buyer, buyer_piece, bid = _best_offer(system, units, -1.0, _NOBODY)
    if seller == buyer:  # a kink that bends down, between two fuels: either side may be the one to use
        other_seller, other_piece, other_ask = _best_offer(system, units, 1.0, buyer)
        buyer, kink_piece, other_bid = _best_offer(system, units, -1.0, seller)
        if ask + other_bid <= other_ask + bid:
            buyer_piece, bid = kink_piece, other_bid
        else:
            buyer, seller, seller_piece, ask = seller, other_seller, other_piece, other_ask
    if not ask + bid < -1e-9 * abs(ask):
        return 0
    return _trade(system, units, seller, seller_piece, buyer, buyer_piece)


@part
def _best_offer(system: System, units: Records, sign: float, barred: int) -> tuple[int, int, float]:
    """The unit, and its piece, whose cost rises least for each MW more (sign 1) or less (−1) delivered."""
    best, best_piece, least = -1, -1, math.inf
    for i in range(len(units)):
        unit = units[i]
        ahead = unit.output + math.copysign(2.0 * HAIR, sign * unit.factor)
        if i == barred or not unit.lo < ahead < unit.hi:
            continue
        first, last = system.first_piece[i], system.first_piece[i + 1] - 1
        while first < last:
            middle = (first + last) // 2
            if system.pieces[middle].hi < ahead:
                first = middle + 1
            else:
                last = middle
        piece = system.pieces[first]
        price = sign * slope(piece, unit.output) / unit.factor
        # Where the cost jumps up to a dearer fuel, the slope beyond says nothing.
        if price < least and cost(piece, unit.output) <= unit.cost + 1e-10 * (1.0 + abs(unit.cost)):
            best, best_piece, least = i, first, price
    return best, best_piece, least


@part
def _trade(system: System, units: Records, i: int, piece_i: int, j: int, piece_j: int) -> int:
    """A Newton step in which i delivers more and j less, within their pieces, halved until it pays."""
    seller, buyer, shared = units[i], units[j], coupling(system, i, j)
    selling, buying = system.pieces[piece_i], system.pieces[piece_j]
    amount = _newton_amount(seller, selling, buyer, buying, shared)
    for tried in range(1, 30):
        sold = min(max(seller.output + amount / seller.factor, selling.lo), selling.hi)
        amount = abs((sold - seller.output) * seller.factor)
        bought = balancing(buyer, seller, sold, shared)
        if bought < buying.lo or bought > buying.hi:
            bought = min(max(bought, buying.lo), buying.hi)
            sold = balancing(seller, buyer, bought, shared)
            amount = abs((sold - seller.output) * seller.factor)
        if selling.lo - HAIR <= sold <= selling.hi + HAIR and not math.isnan(bought):
            sold = min(max(sold, selling.lo), selling.hi)
            change = unit_cost(system.stretches, system.first_stretch, i, sold) - seller.cost
            change += unit_cost(system.stretches, system.first_stretch, j, bought) - buyer.cost
            noise = 1e-15 * (abs(seller.cost) + abs(buyer.cost))
            # The last hair's breadth to a piece's end gains too little to measure, but opens the next piece.
            arrives = sold in (selling.lo, selling.hi) or bought in (buying.lo, buying.hi)
            if change < (noise if arrives and HAIR < amount < 1e-4 else -noise):
                place(system, units, i, sold)
                place(system, units, j, bought)
                return tried
        amount = 0.5 * amount if amount > 0.0 else 0.0
    return -tried


@part
def _newton_amount(seller: Record, selling: Record, buyer: Record, buying: Record, shared: float) -> float:
    """The delivered power to trade, from the cost's first two derivatives along the balance."""
    u, v = 1.0 / seller.factor, 1.0 / buyer.factor
    ask, bid = slope(selling, seller.output) * u, slope(buying, buyer.output) * v
    bend = curvature(selling, seller.output) * u * u + curvature(buying, buyer.output) * v * v
    bend += 2.0 * bid * (seller.bend * u * u - 2.0 * shared * u * v + buyer.bend * v * v)
    return (bid - ask) / bend if bend > 0.0 else math.inf
