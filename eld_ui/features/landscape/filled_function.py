"""Inside the filled function: the pit at a local minimum turned into a peak."""

import math
from typing import Any, NamedTuple

from dash import Input, Output, State, callback, clientside_callback, html, no_update
from dash.exceptions import PreventUpdate

from eld_core.model.errors import CaseError
from eld_core.model.result import Ending
from eld_core.solvers.methods import METHODS
from eld_core.studies.landscape.filled_function import (
    WALK_SECONDS,
    LocalMinimum,
    cut,
    function_walked,
    neighbour_values,
    pit,
    walks_from,
)
from eld_core.studies.verdict import Solution
from eld_ui.features.landscape.figures.filled_function import cut_figure, filled_surface
from eld_ui.figures.text import money
from eld_ui.figures.theme import Figure, blank
from eld_ui.shared_cache import SharedCache
from eld_ui.state.solution import unpack_solution
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import (
    choices,
    field,
    notice,
    problem_list,
    segmented,
    select,
    slider,
    slider_value,
)
from eld_ui.widgets.view import View, heading

pit_chart = Chart("filled-pit", "The cost around a local minimum")
surface = Chart("filled-surface", "The cost or the filled function around a local minimum")
section = Chart("filled-cut", "The cost and the filled function along the way out")


class LogSlider(NamedTuple):
    """A parameter's slider, which moves its logarithm."""

    label: str
    low: float
    high: float
    first: float


_SLIDERS = {
    "rho": LogSlider("ρ, push", -3, 2, 1),
    "mu": LogSlider("μ, weight of cost", -4, -0.05, -1),
    "c": LogSlider("c, least share of μ", -2, -0.05, math.log10(0.5)),
    "tau": LogSlider("τ, scale of cost", -1, 3, 0),
    "width": LogSlider("Width p² or 1/A, MW²", 0, 5, 4),
}
_SYMBOLS = (
    "Here y is the cost above f*, r the distance from x*. Green is cheaper than x*, and orange is the walk."
)
_FORMULAS = {
    "G": "G = y·V(y) − ρ·r, with V falling from μ to c·μ on the scale τ",
    "P": "P = exp(−r²/p²) / (1 + y)",
    "Q": "Q = −y·exp(A·r²)",
}
_BELOW_F_STAR = {
    "P": "P has a pole at y = −1. A walk ends at the first cheaper point, so the green is drawn as if y = 0.",
    "Q": "Q changes sign at y = 0, so the green stands up as walls. A walk escapes by looking over them.",
}
_FURTHER_WALKS = SharedCache(megabytes=10)


class Inside(NamedTuple):
    """A local minimum, with a walk on the chosen function."""

    found: LocalMinimum
    function: str
    ending: Ending
    searched: bool  # whether the walk is the search's own; if not, it was made for this view


def layout() -> list[Any]:
    lead = "Stuck in a pit, the method builds a function with a peak just there, and rolls down that."
    shown = {"cost": "None", "G": "G, a cone", "P": "P, a bell", "Q": "Q, upturned"}
    controls = [
        field(
            "At local minimum",
            select("filled-minimum", {number: str(number) for number in range(1, 100)}, 1),
            "grow",
        ),
        field("Filled function", segmented("filled-shown", shown, "G"), "snug"),
    ]
    knobs = [
        field(
            knob.label, slider(f"filled-{name}", knob.low, knob.high, 0.01, knob.first), f"grow knob-{name}"
        )
        for name, knob in _SLIDERS.items()
    ]
    adopting = html.Button("Use this walk's values", id="filled-adopt")
    return [
        heading("How does it get out of a pit?", lead),
        html.Div(controls, className="row"),
        html.Div(
            notice("This view follows the search: solve the case first."), id="filled-peak", role="status"
        ),
        html.Div(
            [pit_chart.layout("The cost has a pit at x*"), surface.layout("Filled, the pit is a peak")],
            className="pair",
        ),
        html.P(id="filled-formula", className="hint"),
        html.Details(
            [html.Summary("Advanced"), html.Div([*knobs, adopting], id="filled-knobs", className="row")]
        ),
        section.layout("Along the walk"),
    ]


VIEW = View(
    "filled", "Filled function", layout, tuple(f"filled-{name}" for name in ("minimum", "shown", *_SLIDERS))
)

for _name, _knob in _SLIDERS.items():
    clientside_callback(
        f"power => '{_knob.label} = ' + Number((10 ** power).toPrecision(2))",
        Output(f"filled-{_name}-label", "children"),
        Input(f"filled-{_name}", "value"),
    )
clientside_callback(
    "(shown, solution) => lab.filled.knobs(shown, solution)",
    Output("filled-knobs", "className"),
    Input("filled-shown", "value"),
    Input("filled-solution", "data"),
)
clientside_callback(
    "solution => lab.filled.follow(solution)",
    Output("filled-shown", "value"),
    Input("filled-solution", "data"),
)


def _inside(solution: Solution, number: int, shown: object) -> Inside:
    case, own = solution.case, function_walked(solution.legs)
    function = str(shown if shown in tuple(_FORMULAS) else own if own in _FORMULAS else "G")
    found = pit(case, solution.legs, number)
    if function == own or (own is None and METHODS[solution.method].escapes and function == "G"):
        return Inside(found, function, solution.ending, searched=True)
    inputs = case, found.dispatch, function
    legs, ending = _FURTHER_WALKS.fetch(inputs, lambda: walks_from(*inputs)).value
    return Inside(pit(case, legs, 1), function, ending, searched=False)


def _minima(solution: Solution) -> dict[int, str]:
    costs = [float(leg.costs[-1]) for leg in solution.legs if leg.ends_at_minimum]
    return {
        number: f"{number} · {money(cost, solution.case.currency)}" for number, cost in enumerate(costs, 1)
    }


def _chosen(minima: dict[int, str], wanted: Any) -> int:
    return wanted if type(wanted) is int and wanted in minima else 1


def _why_no_minimum(solution: Solution) -> str:
    if solution.legs:
        return f"The search was stopped ({solution.ending}) before it reached a local minimum. Solve again."
    if solution.case.emission_cap is not None and solution.case.emits:
        return "No search can keep a cap on emission, so there is no pit to look into. Clear the cap first."
    return "This method meets no local minimum. Set Method to Filled function, and solve."


@callback(
    surface.output,
    section.output,
    Output("filled-peak", "children"),
    Output("filled-formula", "children"),
    Output("filled-minimum", "options"),
    Output("filled-minimum", "value"),
    Input("filled-solution", "data"),
    Input("filled-minimum", "value"),
    Input("filled-shown", "value"),
    *(Input(f"filled-{name}", "value") for name in _SLIDERS),
)
def draw(data: object, wanted: Any, shown: object, *powers: object) -> tuple[Any, ...]:
    solution = unpack_solution(data)
    minima = _minima(solution)
    if not minima:
        return blank(), blank(), notice(_why_no_minimum(solution)), "", [], no_update
    number = _chosen(minima, wanted)
    try:
        inside = _inside(solution, number, shown)
    except CaseError as error:
        return blank(), blank(), problem_list(error.problems), "", choices(minima), no_update
    parameters: dict[str, Any] = {"function": inside.function} | {
        name: 10 ** slider_value(power, knob.low, knob.high)
        for (name, knob), power in zip(_SLIDERS.items(), powers, strict=True)
    }
    found, walked = inside.found, cut(inside.found)
    formula = f"{_FORMULAS[inside.function]}. {_SYMBOLS} {_BELOW_F_STAR.get(inside.function, '')}".strip()
    if found.land.is_slice:
        formula += f" The surface is a slice on {', '.join(found.land.names)}."
    return (
        filled_surface(found, None if shown == "cost" else parameters, walked),
        cut_figure(found, parameters, walked),
        _peak_verdict(solution, inside, parameters, shown),
        formula,
        choices(minima),
        no_update if number == wanted else number,
    )


@callback(
    pit_chart.output,
    Input("filled-solution", "data"),
    Input("filled-minimum", "value"),
    Input("filled-shown", "value"),
)
def draw_pit(data: object, wanted: Any, shown: object) -> Figure:
    """Apart from `draw`, so that the sliders redraw one scene and not two."""
    solution = unpack_solution(data)
    minima = _minima(solution)
    try:
        found = _inside(solution, _chosen(minima, wanted), shown).found if minima else None
    except CaseError:  # the view is saying why
        found = None
    return filled_surface(found, None, cut(found)) if found else blank()


def _peak_verdict(solution: Solution, inside: Inside, parameters: dict[str, Any], shown: object) -> html.Div:
    name, outcome = inside.function, _outcome(solution, inside)
    if shown == "cost":
        return notice(f"Choose {name}, and watch the pit at x* become a peak. {outcome}")
    values = neighbour_values(inside.found, parameters)
    rising = int((values >= 0).sum())
    if len(values) == 0:
        return notice(f"The limits leave x* no neighbour 1 MW away in this picture. {outcome}")
    if rising == 0:
        return notice(
            f"A peak: {name} is lower at all {len(values)} neighbours of x*, 1 MW away. {outcome}", "good"
        )
    remedy = "Raise ρ or lower μ." if name == "G" else "They cost no more than x* does."
    return notice(
        f"No longer a peak: {name} is no lower at {rising} of the {len(values)} neighbours of x*. {remedy}",
        "warn",
    )


def _outcome(solution: Solution, inside: Inside) -> str:
    """What became of the walks from this minimum, and whose they are."""
    found, name = inside.found, inside.function
    escaped = found.walk is not None and found.walk.kind != "probe"
    if inside.searched:
        if escaped or found.onward:
            return "The search escaped from here."
        if inside.ending != "finished":
            return f"The search was stopped here ({inside.ending}), before it had tried every walk."
        return "No walk from here found anything cheaper, so the search ended."
    method, own = METHODS[solution.method], function_walked(solution.legs)
    whose = f"The search walked on {own}" if own else "The search made no walk"
    whose = whose if method.escapes else f"{method.label} makes no walk"
    if escaped:
        return f"{whose}; a walk on {name}, made for this picture, escapes."
    if inside.ending != "finished":
        return (
            f"{whose}; {WALK_SECONDS} s were too few to try every walk on {name}. Solve with it to see more."
        )
    return f"{whose}; the walks on {name}, made for this picture, find nothing cheaper."


@callback(
    *(Output(f"filled-{name}", "value") for name in _SLIDERS),
    Input("filled-adopt", "n_clicks"),
    State("filled-solution", "data"),
    State("filled-minimum", "value"),
    State("filled-shown", "value"),
    prevent_initial_call=True,
)
def adopt(_clicks: int, data: object, number: Any, shown: object) -> list[Any]:
    """The parameters that were in force on the walk in the picture."""
    solution = unpack_solution(data)
    try:
        known = type(number) is int and number in _minima(solution)
        walk = _inside(solution, number, shown).found.walk if known else None
    except CaseError:  # the view is saying why
        walk = None
    if walk is None:
        raise PreventUpdate
    values = [walk.parameters.get(name) for name in _SLIDERS]
    return [math.log10(value) if isinstance(value, float) and value > 0 else no_update for value in values]
