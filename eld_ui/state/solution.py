"""The last solve as the browser keeps it, so that it can be redrawn and reported without solving again."""

import base64
import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from dash.exceptions import PreventUpdate
from pydantic import BaseModel, ConfigDict, Field

from eld_core.model import limits
from eld_core.model.arrays.system import build_system
from eld_core.model.case import Case, problem_of
from eld_core.model.numbers import finite_or_none
from eld_core.model.result import Bounds, Ending, Leg, LegKind, Result
from eld_core.solvers.entry import keeps_limits, result_of
from eld_core.solvers.methods import METHODS
from eld_core.solvers.options import Options, read_options
from eld_core.solvers.protocol import MethodAnswer
from eld_core.studies.landscape.timeline import MOST_NUMBERS
from eld_core.studies.verdict import MOST_LEGS, Judged, Solution
from eld_ui import Json

_Dispatch = Annotated[list[float], Field(max_length=limits.MAX_UNITS)]
_MOST_BOUNDS = 2_000  # more than a proof records


class _Strict(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _LegHead(_Strict):
    kind: LegKind
    frames: int = Field(ge=1)
    parameters: dict[str, float | Annotated[str, Field(max_length=8)]]
    cut_short: bool = False


class _Packed(_Strict):
    case: dict[str, Any]
    method: str
    ending: Ending
    dispatch: _Dispatch
    optimum: _Dispatch | None
    legs: list[_LegHead] = Field(max_length=MOST_LEGS)
    frames: str = Field(max_length=100 * MOST_NUMBERS)  # rows of step, cost and outputs


class _Run(_Strict):
    """What of a result cannot be worked out from its dispatch. None stands for an infinite bound."""

    dispatch: _Dispatch
    lower_bound: float | None
    congestion_cost: float | None = Field(None, ge=0)
    evaluations: int = Field(ge=0, lt=2**63)
    seconds: float = Field(ge=0)
    ending: Ending
    proof: list[tuple[int, float | None, float | None]] = Field(max_length=_MOST_BOUNDS)


class _Runs(_Strict):
    options: dict[str, Any]
    result: _Run
    exact: _Run | None


def pack_solve(solution: Solution, judged: Judged, options: Json) -> Json:
    """The solution for the views, and with it all that a report needs."""
    runs = {"result": _pack_run(judged.result), "exact": judged.exact and _pack_run(judged.exact)}
    return pack_solution(solution) | runs | {"options": options}


def _pack_run(result: Result) -> Json:
    proof = [[nodes, finite_or_none(lower), finite_or_none(upper)] for nodes, lower, upper in result.proof]
    bound = None if result.lower_bound is None else finite_or_none(result.lower_bound)
    counts = {"evaluations": result.evaluations, "seconds": result.seconds, "ending": result.ending}
    proven = {"lower_bound": bound, "proof": proof, "congestion_cost": result.congestion_cost}
    return {"dispatch": result.dispatch.tolist(), **proven, **counts}


def pack_solution(solution: Solution) -> dict[str, Any]:
    rows = b"".join(
        np.column_stack([leg.steps, leg.costs, leg.points]).astype("<f8").tobytes() for leg in solution.legs
    )
    return {
        "case": solution.case.to_dict(),
        "method": solution.method,
        "ending": solution.ending,
        "dispatch": solution.dispatch.tolist(),
        "optimum": None if solution.optimum is None else solution.optimum.tolist(),
        "legs": [
            {
                "kind": leg.kind,
                "frames": len(leg.costs),
                "parameters": dict(leg.parameters),
                "cut_short": leg.cut_short,
            }
            for leg in solution.legs
        ],
        "frames": base64.b64encode(rows).decode(),
    }


def unpack_solution(data: object) -> Solution:
    """Only our own page sends this, so there is nobody to tell if it is malformed."""
    try:
        packed = _Packed.model_validate(data)
        case = Case.from_dict(packed.case)
        count, ends = len(case.units), np.cumsum([0, *(leg.frames for leg in packed.legs)])
        frames = np.frombuffer(base64.b64decode(packed.frames), "<f8").reshape(ends[-1], count + 2)
        dispatch = np.reshape(packed.dispatch, count)
        optimum = None if packed.optimum is None else np.reshape(packed.optimum, count)
    except (ValueError, TypeError):
        raise PreventUpdate from None
    if packed.method not in METHODS or not np.isfinite(frames).all():
        raise PreventUpdate
    legs = [
        Leg(head.kind, rows[:, 2:], rows[:, 1], rows[:, 0].astype(np.int64), head.parameters, head.cut_short)
        for head, rows in zip(packed.legs, np.split(frames, ends[1:-1]), strict=False)
    ]
    return Solution(case, packed.method, packed.ending, dispatch, optimum, legs)


def solution_for(case: Case, data: object) -> Solution | None:
    """The last solve, unless the case has moved on since. One hour does not depend on the day."""
    try:
        solution = unpack_solution(data)
    except PreventUpdate:
        return None
    solved, wanted = (problem_of(one) | {"day": None} for one in (solution.case, case))
    return replace(solution, case=case) if solved == wanted else None


def solve_for(case: Case, data: object) -> tuple[Judged, Json] | None:
    """The same with its proof and its options. Each dispatch is checked and priced again."""
    if (solution := solution_for(case, data)) is None:
        return None
    try:
        runs = _Runs.model_validate(data)
        options = read_options(runs.options)
        if options.start is not None and len(options.start) != len(case.units):
            return None
        result = replace(_result(case, solution.method, runs.result), trace=tuple(solution.legs))
        exact = None if runs.exact is None else _result(case, "exact", runs.exact)
    except ValueError:
        return None
    given = {name for name, value in runs.options.items() if value is not None}
    judged = Judged(result, result if METHODS[solution.method].proves else exact)
    return judged, options.model_dump(mode="json", include=given)


def _result(case: Case, method: str, run: _Run) -> Result:
    system, count = build_system(case, keeps_lines=True), len(case.units)
    outputs = np.reshape(run.dispatch, count)[system.rows]
    if not keeps_limits(system, outputs):
        raise ValueError("the dispatch breaks a limit")
    proof = tuple(
        Bounds(nodes, -math.inf if lower is None else lower, math.inf if upper is None else upper)
        for nodes, lower, upper in run.proof
    )
    bound = -math.inf if run.lower_bound is None else run.lower_bound
    answer = MethodAnswer(outputs, run.evaluations, bound if METHODS[method].proves else None, proof=proof)
    result = result_of(system, count, method, Options(), answer, run.seconds, run.ending)
    return replace(result, congestion_cost=run.congestion_cost)
