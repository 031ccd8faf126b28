"""The filled-function search as a machine that can stop after any row of neighbours and go on later."""

import math
from typing import NamedTuple

from eld_core.kernels.compiling import inlined, inner, lean_kernel
from eld_core.kernels.dispatch import BandedUnit, Dispatch, copy_units, place_priced, total
from eld_core.kernels.records import Array, Record
from eld_core.model.arrays.system import System
from eld_core.solvers.filled.lattice.functions import (
    FULL_DECAY,
    decay_rate,
    g_far_above,
    g_value,
    p_value,
    q_value,
)
from eld_core.solvers.filled.lattice.moves import (
    CachedCost,
    Lines,
    cached_cost,
    measure_flows,
    neighbour,
    overloads,
)
from eld_core.solvers.filled.path import (
    DESCENT,
    ESCAPE,
    PROBE,
    Counts,
    PathBuffer,
    afford,
    end_leg,
    has_room,
    note_improvement,
    write_point,
)

DESCENDING, SHAPING, LAUNCHING, WALKING, DONE, BLOCKED = range(6)  # the last waits for a slide along a line
NO_FUNCTION, G, P, Q = range(4)
# A neighbour may lower the filled function, lower the cost as well, or even be cheaper than f*.
USELESS, ONWARD, DOWNHILL, CHEAPER = range(4)
LEAST_MU = 1e-10


class WalkState(Record):
    function: int
    phase: int
    step: float
    c: float
    tau: float
    first_mu: float
    first_scale: float  # the scale is G's ρ, or the width of P and Q
    last_scale: float
    gain: float  # the least fall in cost that counts
    pit_r2: float  # a point nearer to x* than this, and cheaper by less than `pit_depth`, is no escape
    pit_depth: float
    mu: float
    decay: float
    scale: float
    f_star: float
    cost: float  # where the search stands
    r2: float  # its squared distance from x*
    level: float  # the filled function's value there
    up: int  # the probe's first move
    down: int
    launched: int  # how many first moves this round has tried
    row: int  # the next receiver in the scan of the neighbours
    can_leave: int  # whether any neighbour lies farther from x*
    meets_line: int  # whether any overloads a line
    has_slid: int  # since its last move
    receiver: int  # the best move of the scan so far, from here on
    giver: int
    raised: float
    lowered: float
    rank: int
    value: float


class Walk(NamedTuple):
    state: Array[WalkState]  # one record
    units: Dispatch
    minimum: Dispatch  # x*
    cost_cache: Array[CachedCost]
    lines: Lines


@lean_kernel
def advance(system: System, walk: Walk, path: PathBuffer, rows: int) -> None:
    """Go on for so many rows of neighbours, or until it is done, the buffer full or the budget spent."""
    state = walk.state[0]
    while rows > 0 and state.phase < DONE and has_room(path) and not path.counts[0].exhausted:
        rows -= 1
        if state.phase == LAUNCHING:
            _launch(system, walk, path)
        elif state.row < len(walk.units):
            _scan_row(system, walk, path.counts[0])
        else:
            if state.rank != USELESS:
                _move(system, walk, path)
            else:
                _come_to_rest(walk, path)
            state.row, state.rank, state.can_leave, state.meets_line = 0, USELESS, 0, 0


@inlined
def _scan_row(system: System, walk: Walk, counts: Counts) -> None:
    """Try one receiver with every giver."""
    state, units, i = walk.state[0], walk.units, walk.state[0].row
    state.row += 1
    if i == 0:
        measure_flows(walk.lines, units)
    for j in range(len(units)):
        raised, lowered = neighbour(system, units, i, j, state.step)
        if math.isnan(lowered):
            continue
        if overloads(walk.lines, i, raised - units[i].output, j, units[j].output - lowered):
            state.meets_line = 1
            continue
        if not afford(counts, 1):
            return
        counts.evaluations += 1
        cost = state.cost + (cached_cost(system, walk.cost_cache, i, raised, state.step) - units[i].cost)
        cost += cached_cost(system, walk.cost_cache, j, lowered, state.step) - units[j].cost
        r2 = state.r2 + _farther(units[i], walk.minimum[i], raised)
        rank, value = _judge(state, cost, r2 + _farther(units[j], walk.minimum[j], lowered))
        if rank > state.rank or (rank == state.rank and value < state.value):
            state.rank, state.value, state.receiver, state.giver = rank, value, i, j
            state.raised, state.lowered = raised, lowered


@inner
def _farther(unit: BandedUnit, at_minimum: BandedUnit, output: float) -> float:
    return (output - unit.output) * (output + unit.output - 2.0 * at_minimum.output)


@inlined
def _judge(state: WalkState, cost: float, r2: float) -> tuple[int, float]:
    """A neighbour's rank, and its value among those of that rank: the lower, the better."""
    falls = cost < state.cost - state.gain
    if state.phase == DESCENDING:
        return DOWNHILL if falls else USELESS, cost
    y, r = cost - state.f_star, math.sqrt(max(r2, 0.0))
    if y < -state.gain and (r2 >= state.pit_r2 or y < -state.pit_depth):
        return CHEAPER, cost
    value = _filled(state, y, r)
    if state.phase == SHAPING:
        while value >= 0.0 and state.mu > LEAST_MU:
            _set_mu(state, state.mu / 10.0)
            value = _filled(state, y, r)
        return USELESS, cost
    if r2 > state.r2 + 1e-6 * state.step**2:
        state.can_leave = 1
    if value >= state.level:
        return USELESS, cost
    return (DOWNHILL, cost) if falls and _is_last_round(state) else (ONWARD, value)


@inner
def _is_last_round(state: WalkState) -> bool:
    return state.scale / 10.0 < 0.999 * state.last_scale


@inner
def _filled(state: WalkState, y: float, r: float) -> float:
    y = max(y, 0.0)  # or a cheaper point in the same pit would trap the walk
    if state.function == G and y * state.decay > FULL_DECAY * state.tau:
        return g_far_above(y, r, state.mu, state.scale, state.c)
    if state.function == G:
        return g_value(y, r, state.mu, state.scale, state.c, state.tau, state.decay)
    return p_value(y, r, state.scale) if state.function == P else q_value(y, r, state.scale)


@inner
def _set_mu(state: WalkState, mu: float) -> None:
    state.mu, state.decay = mu, decay_rate(mu, state.c)


@inner
def _take_level(state: WalkState) -> None:
    """Note the filled function's value here, less what may be rounding."""
    value = _filled(state, state.cost - state.f_star, math.sqrt(state.r2))
    state.level = value - 1e-12 * abs(value)


@inlined
def _move(system: System, walk: Walk, path: PathBuffer) -> None:
    state, units = walk.state[0], walk.units
    for i, output in ((state.receiver, state.raised), (state.giver, state.lowered)):
        place_priced(system, units, i, output, cached_cost(system, walk.cost_cache, i, output, state.step))
    state.cost, state.r2, state.has_slid = total(units), 0.0, 0
    for i in range(len(units)):
        state.r2 += (units[i].output - walk.minimum[i].output) ** 2
    path.counts[0].steps += 1
    write_point(path, units, state.cost)
    if state.rank == CHEAPER or state.phase == DESCENDING:
        note_improvement(path, state.cost)
    if state.rank == CHEAPER:
        end_leg(path, ESCAPE, state.up, state.down, state.mu, state.scale)
        write_point(path, units, state.cost)
        state.phase = DESCENDING
    elif state.phase == WALKING:
        _take_level(state)


@inner
def _come_to_rest(walk: Walk, path: PathBuffer) -> None:
    """No neighbour is better than where the search stands."""
    state = walk.state[0]
    if state.phase == DESCENDING and state.meets_line and not state.has_slid:
        state.phase = BLOCKED
    elif state.phase == DESCENDING:
        end_leg(path, DESCENT, state.up, state.down, state.mu, state.scale)
        copy_units(walk.units, walk.minimum)
        state.f_star, state.r2 = state.cost, 0.0
        _begin_round(state, state.first_scale)
    elif state.phase == SHAPING:
        state.phase = LAUNCHING
    elif state.function == G and state.can_leave and state.mu > LEAST_MU:
        _set_mu(state, state.mu / 10.0)
        _take_level(state)
    else:
        end_leg(path, PROBE, state.up, state.down, state.mu, state.scale)
        copy_units(walk.minimum, walk.units)
        state.cost, state.r2, state.phase = state.f_star, 0.0, LAUNCHING


@inner
def _begin_round(state: WalkState, scale: float) -> None:
    """G first shapes its peak: μ falls until every neighbour of x* lies below it."""
    state.scale, state.launched = scale, 0
    state.phase = DONE if state.function == NO_FUNCTION else SHAPING if state.function == G else LAUNCHING
    _set_mu(state, state.first_mu)


@inlined
def _launch(system: System, walk: Walk, path: PathBuffer) -> None:
    """Step from x* to its next neighbour, or go on to the next round when all have failed."""
    state, count = walk.state[0], len(walk.units)
    if state.launched == count * count:
        if _is_last_round(state):
            state.phase = DONE
        else:
            _begin_round(state, state.scale / 10.0)
        return
    i, j = state.launched // count, state.launched % count
    state.launched += 1
    state.raised, state.lowered = neighbour(system, walk.units, i, j, state.step)
    if math.isnan(state.lowered):
        return
    measure_flows(walk.lines, walk.units)
    rise, fall = state.raised - walk.units[i].output, walk.units[j].output - state.lowered
    if not overloads(walk.lines, i, rise, j, fall) and afford(path.counts[0], 1):
        write_point(path, walk.units, state.cost)
        state.up, state.down, state.receiver, state.giver = i, j, i, j
        state.phase, state.row, state.rank = WALKING, count, ONWARD  # as if a scan had just chosen this move
