"""The first screen: the search on the cost surface, with its replay. search.js does the animation.

The pictures come with the answer to Solve. Only a change to a control asks for them again.
"""

from typing import Any

from dash import Input, Output, State, callback, dcc, html

from eld_core.studies.verdict import Solution
from eld_ui import Json
from eld_ui.features.landscape.figures.search import KEY, PANELS, Choices, replay_of
from eld_ui.state.link import plain_controls
from eld_ui.state.solution import unpack_solution
from eld_ui.widgets.actions import action, on_change
from eld_ui.widgets.chart import Chart, figure_key
from eld_ui.widgets.controls import attributes, field, segmented, select, tick
from eld_ui.widgets.player import PlayerControls
from eld_ui.widgets.view import View

surface = Chart("landscape", "The cost surface, with the path of the search")
panels = {name: Chart(name, title) for name, title in PANELS.items()}
player = PlayerControls("")

_CHOICES = ("many-units", "slice-units", "slice-follows", "show-probes")


def layout() -> list[Any]:
    slicing = [
        segmented("many-units", {"path": "Along the path", "slice": "Slice"}, "path"),
        field("Slice on three units", select("slice-units", {}, [], multi=True, searchable=True), "grow"),
        tick("slice-follows", "Follow the units that move"),
    ]
    scene = [
        html.Div([surface.layout(), html.P(id="surface-note", className="hint")], className="surface"),
        *(chart.layout(PANELS[name], f"panel-{name}", deferred=True) for name, chart in panels.items()),
    ]
    caption = [
        html.P(id="caption", **attributes(aria_live="polite")),
        action("Look inside this pit", "look-inside", "The filled function at this local minimum"),
    ]
    controls = [*player.layout(), tick("show-probes", "Show failed probes")]
    return [
        html.Header(
            [
                html.H2("How should the units share the demand?", id="search-title"),
                html.P(
                    "The search appears here once the case is solved.", id="search-lead", className="lead"
                ),
            ]
        ),
        html.Div(slicing, id="slicing", className="row", hidden=True),
        html.Div(id="line-limit", className="not-in-report", hidden=True),
        html.Div([html.P(id="impasse-reason"), action("", "way-on", None, "")], className="notice impasse"),
        html.Div(scene, id="scene", className="scene"),
        figure_key(KEY),
        html.Div(
            [html.Div(caption, className="captioned"), html.Div(controls, className="row")],
            className="player",
        ),
        dcc.Store("replay"),
        dcc.Store("picture-request"),
    ]


VIEW = View("search", "The search", layout, (*_CHOICES, player.scrub))

on_change(
    "replay => { lab.replay.load(replay); lab.lineLimit.show(lab.replay.shown); }", Input("replay", "data")
)
on_change("() => lab.replay.redraw()", *(Input(name, "value") for name in _CHOICES))


def pictures(solution: Solution, wanted: object) -> Json:
    """`wanted` is from `lab.replay.wanted`. Its choices go back, so that the page can tell a late answer."""
    wanted = wanted if isinstance(wanted, dict) else {}
    controls, held, names = plain_controls(wanted.get("choices")), wanted.get("held"), solution.case.names
    picked = controls.get("slice-units")
    rows = [names.index(name) for name in picked if name in names] if isinstance(picked, list) else []
    choices = Choices(
        rows[-3:],
        bool(controls.get("slice-follows")),
        bool(controls.get("show-probes")),
        controls.get("many-units") == "slice",
    )
    return replay_of(solution, choices, held if isinstance(held, list) else ()) | {
        "choices": wanted.get("choices")
    }


@callback(
    Output("replay", "data", allow_duplicate=True),
    Input("picture-request", "data"),
    State("solution", "data"),
    prevent_initial_call=True,
)
def draw(wanted: Any, data: object) -> Json:
    serial = wanted.get("serial") if isinstance(wanted, dict) else None
    return pictures(unpack_solution(data), wanted) | {"serial": serial}
