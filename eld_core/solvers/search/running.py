"""How every search ends: the polish, in slices, and the answer."""

import numpy as np

from eld_core.model.curves import Floats, Indices, Records
from eld_core.solvers.search.compiling import entry
from eld_core.model.system import System
from eld_core.solvers.options import Options
from eld_core.solvers.protocol import Outcome, Watch
from eld_core.solvers.search.point import as_units, total
from eld_core.solvers.search.polish import polish_step
from eld_core.solvers.search.starts import repair
from eld_core.solvers.search.tape import POLISH, Tape, has_room, write_point
from eld_core.solvers.search.tracing import Recorder

_POLISH_SLICE = 100_000  # steps × units
_POLISH_STEPS_PER_UNIT = 5_000  # a guard against a zigzag that gains next to nothing


def conclude(
    system: System,
    options: Options,
    watch: Watch,
    recorder: Recorder,
    outputs: Floats,
    steps: int,
    evaluations: int,
) -> Outcome:
    """Polish if that is asked for. A search that was stopped still gets one slice of it."""
    if options.polish:
        units, counts = as_units(system, outputs), np.array([steps, evaluations], np.int64)
        recorder.begin_leg(outputs, float(units["cost"].sum()), steps)
        while True:
            done = _polish(system, units, recorder.tape, counts, _POLISH_SLICE // len(units))
            recorder.drain()
            done = done or counts[0] - steps > _POLISH_STEPS_PER_UNIT * len(units)
            if done or watch.ending != "finished" or not watch.proceed(float(units["cost"].sum())):
                break
        recorder.end_leg(POLISH)
        outputs, evaluations = units["output"].copy(), int(counts[1])
    # Rounding adds up over very many moves; a dispatch that still balances comes back as it is.
    return Outcome(repair(system, outputs), evaluations, trace=recorder.legs())


@entry
def _polish(system: System, units: Records, tape: Tape, counts: Indices, steps: int) -> bool:
    """Whether the polish is done. `counts` holds the search's steps and evaluations."""
    while steps > 0 and has_room(tape):
        tried = polish_step(system, units)
        counts[1] += abs(tried)
        if tried <= 0:
            return True
        counts[0] += 1
        write_point(tape, units, total(units), counts[0])
        steps -= 1
    return False
