"""The filled-function search as a machine that can stop after any row of neighbours and go on later."""

import math
from typing import NamedTuple

import numpy as np

from eld_core.model.curves import Records
from eld_core.model.jit import kernel
from eld_core.model.system import System
from eld_core.solvers.lattice.functions import decay_rate, g_value, p_value, q_value
from eld_core.solvers.lattice.moves import neighbour, remembered_cost
from eld_core.solvers.search.compiling import inlined, part
from eld_core.solvers.search.point import Record, place, total
from eld_core.solvers.search.tape import DESCENT, ESCAPE, PROBE, Tape, end_leg, has_room, write_point

DESCENDING, SHAPING, LAUNCHING, WALKING, DONE = range(5)
NO_FUNCTION, G, P, Q = range(4)
LEAST_MU = 1e-10

STATE = np.dtype(
    [(name, np.int64) for name in ("function", "phase", "steps", "evaluations")]
    + [(name, np.float64) for name in ("step", "c", "tau", "first_mu", "first_scale", "last_scale", "gain")]
    # The parameters in force. `scale` is G's ρ, or the width of P and Q.
    + [(name, np.float64) for name in ("mu", "decay", "scale", "f_star")]
    # Where the search stands: its cost, its squared distance from x*, and the value that it descends on.
    + [(name, np.float64) for name in ("cost", "r2", "value")]
    # The probe's first move, and how many first moves this round has tried.
    + [(name, np.int64) for name in ("up", "down", "launched")]
    # The scan of the neighbours: the next receiver, and the best move so far.
    + [(name, np.int64) for name in ("row", "receiver", "giver", "can_leave")]
    + [(name, np.float64) for name in ("raised", "lowered")]
)


class Walk(NamedTuple):
    state: Records  # one record
    units: Records
    minimum: Records  # the units at x*
    memos: Records  # two to a unit: as receiver, and as giver


@kernel
def advance(system: System, walk: Walk, tape: Tape, rows: int) -> None:
    """Go on for so many rows of neighbours, or until the search is done or the tape is full."""
    state = walk.state[0]
    while rows > 0 and state.phase != DONE and has_room(tape):
        rows -= 1
        if state.phase == LAUNCHING:
            _launch(system, walk, tape)
        elif state.row < len(walk.units):
            _scan_row(system, walk)
        else:
            if state.receiver >= 0:
                _move(system, walk, tape)
            else:
                _stand_still(walk, tape)
            state.row, state.receiver, state.can_leave = 0, -1, 0


@inlined
def _scan_row(system: System, walk: Walk) -> None:
    """Try one receiver with every giver."""
    state, units, i = walk.state[0], walk.units, walk.state[0].row
    state.row += 1
    for j in range(len(units)):
        raised, lowered = neighbour(system, units, i, j, state.step)
        if math.isnan(lowered):
            continue
        state.evaluations += 1
        cost = state.cost + (remembered_cost(system, walk.memos[2 * i], i, raised) - units[i].cost)
        cost += remembered_cost(system, walk.memos[2 * j + 1], j, lowered) - units[j].cost
        if state.phase == DESCENDING:
            value = cost
        else:
            r2 = state.r2 + _farther(units[i], walk.minimum[i], raised)
            r2 += _farther(units[j], walk.minimum[j], lowered)
            value = _judge(state, cost - state.f_star, r2)
        if value < state.value:
            state.value, state.receiver, state.giver, state.raised, state.lowered = (
                value,
                i,
                j,
                raised,
                lowered,
            )


@part
def _farther(unit: Record, at_minimum: Record, output: float) -> float:
    return (output - unit.output) * (output + unit.output - 2.0 * at_minimum.output)


@part
def _judge(state: Record, y: float, r2: float) -> float:
    """What a neighbour is worth to a walk. One that is cheaper than f* beats all that are not."""
    r = math.sqrt(max(r2, 0.0))
    if state.phase == SHAPING:
        while state.mu > LEAST_MU and y > state.gain and _filled(state, y, r) >= 0.0:
            _set_mu(state, state.mu / 10.0)
        return math.inf
    if y < -state.gain:
        return 1e200 * y
    if r2 > state.r2 + 1e-6 * state.step**2:
        state.can_leave = 1
    return _filled(state, y, r)


@part
def _filled(state: Record, y: float, r: float) -> float:
    if state.function == G:
        return g_value(y, r, state.mu, state.scale, state.c, state.tau, state.decay)
    return p_value(y, r, state.scale) if state.function == P else q_value(y, r, state.scale)


@part
def _set_mu(state: Record, mu: float) -> None:
    state.mu, state.decay = mu, decay_rate(mu, state.c)


@part
def _aim(state: Record) -> None:
    """Set the value that a neighbour must beat: the present one, less what may be rounding."""
    if state.phase == DESCENDING:
        state.value = state.cost - state.gain
    else:
        value = _filled(state, state.cost - state.f_star, math.sqrt(state.r2))
        state.value = value - 1e-12 * abs(value)


@part
def _move(system: System, walk: Walk, tape: Tape) -> None:
    state, units = walk.state[0], walk.units
    place(system, units, state.receiver, state.raised)
    place(system, units, state.giver, state.lowered)
    state.cost, state.r2 = total(units), 0.0
    for i in range(len(units)):
        state.r2 += (units[i].output - walk.minimum[i].output) ** 2
    state.steps += 1
    write_point(tape, units, state.cost, state.steps)
    if state.phase == WALKING and state.value < -1e180:
        end_leg(tape, ESCAPE, state.up, state.down, state.mu, state.scale)
        write_point(tape, units, state.cost, state.steps)
        state.phase = DESCENDING
    _aim(state)


@part
def _stand_still(walk: Walk, tape: Tape) -> None:
    """No neighbour is better than where the search stands."""
    state = walk.state[0]
    if state.phase == DESCENDING:
        end_leg(tape, DESCENT, state.up, state.down, state.mu, state.scale)
        _copy(walk.units, walk.minimum)
        state.f_star, state.r2 = state.cost, 0.0
        _begin_round(state, state.first_scale)
    elif state.phase == SHAPING:
        state.phase = LAUNCHING
    elif state.function == G and state.can_leave and state.mu > LEAST_MU:
        _set_mu(state, state.mu / 10.0)
        _aim(state)
    else:
        end_leg(tape, PROBE, state.up, state.down, state.mu, state.scale)
        _copy(walk.minimum, walk.units)
        state.cost, state.r2, state.phase = state.f_star, 0.0, LAUNCHING


@part
def _begin_round(state: Record, scale: float) -> None:
    """G first shapes its peak: μ falls until every neighbour of x* lies below it."""
    state.scale, state.launched = scale, 0
    state.phase = DONE if state.function == NO_FUNCTION else SHAPING if state.function == G else LAUNCHING
    _set_mu(state, state.first_mu)


@inlined
def _launch(system: System, walk: Walk, tape: Tape) -> None:
    """Step from x* to its next neighbour, or go on to the next round when all have failed."""
    state, count = walk.state[0], len(walk.units)
    if state.launched == count * count:
        if state.scale / 10.0 < 0.999 * state.last_scale:
            state.phase = DONE
        else:
            _begin_round(state, state.scale / 10.0)
        return
    i, j = state.launched // count, state.launched % count
    state.launched += 1
    state.raised, state.lowered = neighbour(system, walk.units, i, j, state.step)
    if not math.isnan(state.lowered):
        write_point(tape, walk.units, state.cost, state.steps)
        state.up, state.down, state.receiver, state.giver = i, j, i, j
        state.phase, state.row, state.value = WALKING, count, 0.0  # as if a scan had just chosen this move


@part
def _copy(source: Records, target: Records) -> None:
    for i in range(len(source)):
        target[i] = source[i]
