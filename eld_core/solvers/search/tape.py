"""Where kernels write down their path. `tracing` turns it into legs between slices of work."""

from typing import NamedTuple

import numpy as np

from eld_core.model.curves import Floats, Indices, Records
from eld_core.solvers.search.compiling import part

# A row is a point, or the end of a leg of one of these kinds.
DESCENT, PROBE, ESCAPE, POLISH, POINT = range(5)

ROW = np.dtype(
    [(name, np.int64) for name in ("kind", "step", "up", "down")]
    + [(name, np.float64) for name in ("cost", "mu", "scale")]  # `scale` is G's ρ, or P's and Q's width
)
ROWS_IN_A_TURN = 40  # the most that a kernel writes between two looks at `has_room`


class Tape(NamedTuple):
    """One with no rows records nothing."""

    rows: Records
    points: Floats
    used: Indices  # one number


def blank_tape(unit_count: int, recording: bool) -> Tape:
    length = max(4 * ROWS_IN_A_TURN, min(4096, 200_000 // unit_count)) if recording else 0
    return Tape(np.empty(length, ROW), np.empty((length, unit_count)), np.zeros(1, np.int64))


@part
def has_room(tape: Tape) -> bool:
    return len(tape.rows) == 0 or tape.used[0] + ROWS_IN_A_TURN <= len(tape.rows)


@part
def write_point(tape: Tape, units: Records, cost: float, step: int) -> None:
    if len(tape.rows) > 0:
        at = tape.used[0]
        row = tape.rows[at]
        row.kind, row.cost, row.step = POINT, cost, step
        for i in range(len(units)):
            tape.points[at, i] = units[i].output
        tape.used[0] = at + 1


@part
def end_leg(tape: Tape, kind: int, up: int, down: int, mu: float, scale: float) -> None:
    if len(tape.rows) > 0:
        row = tape.rows[tape.used[0]]
        row.kind, row.up, row.down, row.mu, row.scale = kind, up, down, mu, scale
        tape.used[0] += 1
