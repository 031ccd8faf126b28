"""What a search did and how good its answer is, in sentences."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from eld_core.model.arrays.curves import Floats
from eld_core.model.case import Case
from eld_core.model.numbers import show
from eld_core.model.result import Leg
from eld_core.solvers.methods import METHODS
from eld_core.studies.landscape.ripple import has_ripple
from eld_core.studies.landscape.timeline import ShownLeg, Timeline, moved_units, probe_count
from eld_core.studies.landscape.trades import Trades
from eld_core.studies.verdict import Judged, Solution
from eld_ui.figures.emission import emission_words
from eld_ui.figures.methods import described
from eld_ui.figures.text import counted, duration, megawatts, money, small_money

_UNITS_NAMED = 3
_HOP_MS = 200
_REST_MS = {True: 1000, False: 300}  # after a hop, and after a walk


def problem_statement(case: Case) -> tuple[str, str]:
    """A headline and a line under it."""
    units = [unit for unit in case.units if unit.online]
    title = f"How should {counted(len(units), 'unit')} share {show(case.demand_mw)} MW at least cost?"
    if has_ripple(case):
        return (
            title,
            "Steam valves ripple each generator's cost, so walking downhill may end in the wrong pit.",
        )
    if any(unit.may_stop for unit in units):
        return (
            title,
            "Units may stop, and each set of running units has its own bowl, so a descent can get stuck.",
        )
    if any(unit.zones or unit.fuels or (unit.c2 or 0) < 0 for unit in units):
        return (
            title,
            "These costs have no ripple, but they are not one smooth bowl, so a descent can still get stuck.",
        )
    return title, "These costs have no ripple: the landscape is one smooth bowl."


def summary(case: Case, legs: Sequence[Leg], method: str, ending: str, hops: int = 0) -> str:
    """`hops` counts those of the first descent."""
    descents = [leg for leg in legs if leg.kind == "descent"]
    if not descents:
        return described(method, rippled=has_ripple(case)).instead_of_path
    first, final = (money(float(leg.costs[-1]), case.currency) for leg in (descents[0], legs[-1]))
    if legs[-1].kind == "probe":
        final = money(float(descents[-1].costs[-1]), case.currency)
    stopped = "" if ending == "finished" else f" It was stopped early ({ending})."
    if descents[0].cut_short:
        return f"The search was stopped early ({ending}) at {final}, before its first descent had ended."
    if descents[-1].cut_short:
        stopped = f" It was stopped early ({ending}), before its last descent had ended."
    if not METHODS[method].escapes:
        return f"{METHODS[method].label} stopped in the first pit that it came to, at {final}.{stopped}"
    hopped = "It made one hop" if hops == 1 else f"It made {hops} hops from pit to pit"
    if len(descents) == 1:
        tries, led = (
            counted(probe_count(legs), "probe"),
            f"{hopped}, down" if hops else "The first descent led",
        )
        return f"{led} to {final}, and {tries} found nothing cheaper.{stopped}"
    stuck = f"{hopped}, and got stuck" if hops else "Descent got stuck"
    escapes = counted(len(descents) - 1, "escape")
    return f"{stuck} at {first}. The filled function made {escapes}, down to {final}.{stopped}"


def first_hops(timeline: Timeline | None, trades: Trades | None) -> int:
    """How many hops the first descent made."""
    return int(trades.hops[: timeline.chapters[0].last + 1].sum()) if timeline and trades else 0


def chapters(
    solution: Solution, timeline: Timeline | None, trades: Trades | None, pits: Sequence[str] = ()
) -> list[dict[str, Any]]:
    """The legs as a player takes them. With `trades`, each hop has a sentence; above three units, each step.

    `pits` names the pit under each frame, where minima are not to be numbered as the search meets them.
    """
    told: list[dict[str, Any]] = []
    names, is_many = solution.case.names, sum(unit.online for unit in solution.case.units) > 3
    for chapter in timeline.chapters if timeline else []:
        frames = range(chapter.first, chapter.last + 1)
        hops = int(trades.hops[frames].sum()) if trades else 0
        at_rest = chapter.last if chapter.leg.kind == "descent" else chapter.first
        under_way, at_end = captions(
            solution.case, chapter, solution.method, hops, pits[at_rest] if pits else ""
        )
        leg: dict[str, Any] = {"kind": chapter.leg.kind, "first": chapter.first, "last": chapter.last}
        leg |= {"minimum": chapter.minimum, "captions": (under_way, at_end)}
        if trades is None:
            told.append(leg)
            continue
        traders = [
            _who_trades(names, trades.changes[frame]) if is_many or trades.hops[frame] else ""
            for frame in frames
        ]
        steps = [
            f"{who}: {_step(solution.case, chapter, trades, frame)}." if who else under_way
            for frame, who in zip(frames, traders, strict=True)
        ]
        if chapter.leg.kind == "escape" and trades.hops[chapter.last]:
            steps[-1] += " That is an escape."
        else:
            steps[-1] = f"{traders[-1]}. {at_end}" if traders[-1] else at_end
        told += _cut_at_hops(leg | {"steps": steps}, trades.hops)
    return told


def _cut_at_hops(leg: dict[str, Any], hops: np.ndarray) -> list[dict[str, Any]]:
    """A replay rests at each hop, and runs through the walks between. The parts share their ends."""
    first, last = leg["first"], leg["last"]
    landings = (first + np.flatnonzero(hops[first : last + 1])).tolist()
    if not landings:
        return [leg]
    cuts = sorted({first, last, *landings, *(frame - 1 for frame in landings)})
    return [
        leg
        | {"first": start, "last": end, "steps": leg["steps"][start - first : end - first + 1]}
        | ({"ms": _HOP_MS} if hops[end] else {})
        | ({"rest": _REST_MS[bool(hops[end])]} if end < last else {})
        for start, end in pairwise(cuts)
    ]


def _who_trades(names: list[str], change: Floats) -> str:
    """Empty if nothing moves."""
    rows = moved_units(np.zeros_like(change), change)
    named = [f"{names[row]} {_signed(float(change[row]))}" for row in rows[:_UNITS_NAMED]]
    return ", ".join(named) + (f" and {len(rows) - len(named)} more" if len(rows) > len(named) else "")


def _step(case: Case, chapter: ShownLeg, trades: Trades, frame: int) -> str:
    before, after = chapter.leg.costs[frame - chapter.first - 1 :][:2].tolist()
    way = f"{'down' if after <= before else 'up'} to {money(after, case.currency)}"
    if not trades.hops[frame]:
        return f"a walk {way}"
    if math.isinf(trades.ridges[frame]):
        return f"a hop across forbidden outputs, {way}"
    return f"a hop over a ridge of {small_money(float(trades.ridges[frame]), case.currency)}, {way}"


def _signed(change: float) -> str:
    return f"{'+' if change > 0 else '−'}{megawatts(abs(change), 1 if abs(change) >= 1 else 3)}"


def captions(case: Case, chapter: ShownLeg, method: str, hops: int = 0, pit: str = "") -> tuple[str, str]:
    """What to say while a leg is under way, and at its end."""
    leg, left = chapter.leg, pit or f"minimum {chapter.minimum}"
    reached = pit or f"local {left}"
    start, end = (money(float(cost), case.currency) for cost in leg.costs[[0, -1]])
    stopped = f"Stopped at {end}, before this {leg.kind} had ended." if leg.cut_short else ""
    if leg.kind == "descent" and hops:
        return (
            f"From {start}: downhill, and hopping over ridges to cheaper pits…",
            stopped
            or f"Stuck at {end} after {counted(hops, 'hop')}: {reached}. No neighbouring pit is cheaper.",
        )
    if leg.kind == "descent":
        return (
            f"Walking downhill from {start}…",
            stopped or f"Stuck at {end}: {reached}. No neighbour is cheaper.",
        )
    if leg.kind == "polish":
        polishing = "Polishing: leaving the lattice for the very bottom of the pit…"
        return polishing, stopped or f"Polished to {end}."
    # Where the function is no option, its parameters only stand for "distance always wins".
    parameters = _parameters(leg) if "function" in METHODS[method].options else ""
    trying = f"Stuck at {start}. {_first_move(case, leg)}{parameters}…"
    if leg.kind == "probe":
        return trying, stopped or f"That probe found nothing below {start}. Back to {left}."
    return trying, f"Escaped from {left} to {end}. Now descend again."


def _first_move(case: Case, leg: Leg) -> str:
    names: dict[object, str] = dict(enumerate(case.names))
    moves = [f"{names[row]} {way}" for way in ("up", "down") if (row := leg.parameters.get(way)) in names]
    return f"Trying {', '.join(moves)}" if moves else "Trying a way out"


def _parameters(leg: Leg) -> str:
    symbols = {"mu": "μ", "rho": "ρ", "width": "p²" if leg.parameters.get("function") == "P" else "1/A"}
    values = [
        f"{symbol} = {value:g}"
        for name, symbol in symbols.items()
        if isinstance(value := leg.parameters.get(name), float) and value
    ]
    return f" on {leg.parameters.get('function')} ({', '.join(values)})" if values else ""


def _what_lines_cost(judged: Judged, case: Case) -> str:
    """At the optimum, whatever dispatch the method has found."""
    exact = judged.exact
    if exact is None or exact.congestion_cost is None:
        return "What the line limits cost is not known"
    if round(exact.congestion_cost, 2) == 0 and judged.optimum:
        return "The line limits cost nothing"
    about = "" if judged.optimum else "about "
    return f"The line limits cost {about}{money(exact.congestion_cost, case.currency)}"


def facts(judged: Judged, case: Case) -> str:
    result = judged.result
    parts = [
        f"Loss {megawatts(result.loss, 3)}" if result.loss else "No losses",
        f"{counted(result.evaluations, 'evaluation')} in {duration(result.seconds)}",
    ]
    if case.counted_network is not None:
        parts[0] = _what_lines_cost(judged, case)
    if case.emits:
        parts.insert(0, f"Emits {emission_words(case, result)}")
    if judged.optimum is not None and judged.optimum is not result:
        parts.append(f"proof in {duration(judged.optimum.seconds)}")
    if result.ending != "finished":
        parts.insert(0, f"Stopped ({result.ending}): this is the best so far")
    return " · ".join(parts)
