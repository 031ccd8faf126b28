"""The page: navigation, the editor's rail, and a place for each view."""

from functools import cache
from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html

from eld_core.formats.bundled import bundled_cases
from eld_core.model.errors import CaseError
from eld_core.model.limits import MAX_UPLOAD_BYTES
from eld_ui.editor import panel as editor
from eld_ui.editor import saving
from eld_ui.editor.importing import dialog as importing
from eld_ui.serving.application import url_prefix
from eld_ui.shell import lesson, share, solving
from eld_ui.shell.catalogue import FIRST_VIEW, GROUPS, MODES, OF_LESSONS, TAB_OF, VIEWS
from eld_ui.state.draft import draft_from_case
from eld_ui.state.incoming import STORAGE_VERSION, incoming, restored
from eld_ui.state.link import Link, plain_controls, unpack_link
from eld_ui.state.settings import DEFAULTS
from eld_ui.widgets.actions import action, on_change
from eld_ui.widgets.controls import attributes, choices, notice
from eld_ui.widgets.pane import Pane
from eld_ui.widgets.view import View

FIRST_CASE = "eke-3"


@cache
def layout() -> html.Div:
    setup = {
        "groups": [[view.key for view in views] for views in GROUPS.values()],
        "controls": {key: _usual_values(view) for key, view in VIEWS.items()},
        "tabOf": TAB_OF,
        "settings": DEFAULTS,
        "version": STORAGE_VERSION,
        "uploadBytes": MAX_UPLOAD_BYTES,
    }
    stores = [dcc.Store(name) for name in ("visit", "incoming", "picked", "look", "draft", "checked", "case")]
    rail = html.Aside(
        [Pane(editor.layout()), Pane(solving.layout()), Pane(editor.reminder())],
        className="rail",
        **attributes(aria_label="The case"),
    )
    return html.Div(
        [
            Pane(_top_bar()),
            Pane(lesson.layout()),
            html.Div([rail, _stage()], className="workspace"),
            dcc.Store("setup", data=setup),
            *stores,
        ],
        className="app",
    )


def _top_bar() -> html.Header:
    groups = [_tab(label, data_group=str(index)) for index, label in enumerate(GROUPS) if label != OF_LESSONS]
    tools = [
        action(OF_LESSONS, "start-here", "Three short lessons, played in the page", "primary"),
        *importing.layout(),
        *saving.layout(),
        *share.layout(),
        action("Hide table", "toggle-rail", "Give the whole width to the view"),
        action("Large type", "toggle-large", "For a projector"),
        action("Dark", "toggle-dark", "Switch between the light and the dark theme"),
        html.A("Help", href=f"{url_prefix()}/help/start.md", target="_blank", id="help"),
    ]
    return html.Header(
        [
            html.H1("Dispatch Lab"),
            html.Nav(groups, className="groups", **attributes(aria_label="Views")),
            html.Div(tools, className="tools"),
        ],
        className="top-bar",
    )


def _tab(label: str, **data: str) -> html.Button:
    return html.Button(label, className="tab", **attributes(**data))


def _modes(view: View) -> html.Div:
    own_label, other = MODES[view.key]
    return html.Div(
        [_tab(own_label, data_mode=view.key), _tab(VIEWS[other].label, data_mode=other)],
        className="modes",
        role="group",
        hidden=view.key != FIRST_VIEW,
        **attributes(aria_label=f"Modes of {view.label}", data_of_tab=view.key),
    )


def _tabs(label: str, views: tuple[View, ...], group: int) -> html.Nav:
    modes = [_modes(view) for view in views if view.key in MODES]
    return html.Nav(
        [*(_tab(view.label, data_view=view.key) for view in views if view.key not in TAB_OF), *modes],
        className="subviews",
        hidden=group > 0,
        **attributes(aria_label=label, data_of_group=str(group)),
    )


def _stage() -> html.Main:
    tabs = [
        _tabs(label, views, group)
        for group, (label, views) in enumerate(GROUPS.items())
        if len(views) > 1 and label != OF_LESSONS
    ]
    waiting = notice("This view waits for the table to be complete, and its marked cells mended.", "warn")
    unanswered = notice(
        "Not up to date: the server has not answered your last change. Any results here are older.",
        "warn",
    )
    return html.Main(
        [
            Pane(tabs),
            html.Div(id="page-message", role="alert"),
            html.Div(waiting, id="case-invalid", hidden=True),
            html.Div(unanswered, id="case-unanswered", hidden=True),
            *map(_place_for, VIEWS.values()),
        ],
        className="stage",
    )


def _place_for(view: View) -> Pane:
    first = view.key == FIRST_VIEW
    section = html.Section(
        view.layout() if first else None, id=f"view-{view.key}", className="view", hidden=not first
    )
    return Pane([section, dcc.Store(f"{view.key}-case"), dcc.Store(f"{view.key}-opened")])


def _locate(content: html.Div, control: str) -> tuple[Any, str]:
    """The element and the property that hold a control's value."""
    name, _, prop = control.partition(".")
    return content[name], prop or "value"


def _usual_values(view: View) -> dict[str, Any]:
    content = html.Div(view.layout())
    return {control: getattr(*_locate(content, control), None) for control in view.controls}


def _restore(content: html.Div, control: str, value: Any) -> None:
    element, prop = _locate(content, control)
    setattr(element, prop, value)
    if isinstance(element, dcc.Dropdown) and value is not None:
        _offer(element, value if isinstance(value, list) else [value])


def _offer(dropdown: Any, values: list[Any]) -> None:
    """A dropdown drops a value that is not among its options, and those may come only later."""
    known = [option["value"] for option in dropdown.options]
    dropdown.options = dropdown.options + choices({one: str(one) for one in values if one not in known})


def _build_when_opened(view: View) -> None:
    @callback(
        Output(f"view-{view.key}", "children"), Input(f"{view.key}-opened", "data"), prevent_initial_call=True
    )
    def build(controls: object) -> Any:
        content = html.Div(view.layout())
        for name, value in plain_controls(controls).items():
            if name in view.controls:
                _restore(content, name, value)
        return [*content.children, dcc.Store(f"{view.key}-ran")]

    on_change(f"() => lab.freshness.answered('{view.key}')", Input(f"{view.key}-ran", "data"))
    on_change(f"() => lab.controls.built('{view.key}')", Input(f"view-{view.key}", "children"))


for _view in list(VIEWS.values())[1:]:
    _build_when_opened(_view)

clientside_callback("setup => lab.page.start(setup)", Output("visit", "data"), Input("setup", "data"))
clientside_callback(
    "incoming => lab.page.receive(incoming)", Input("incoming", "data"), State("setup", "data")
)


@callback(Output("incoming", "data"), Input("visit", "data"), prevent_initial_call=True)
def open_visit(visit: Any) -> dict[str, Any]:
    """A link or a lesson comes first, then what the browser stored. What a link replaces is one Undo away."""
    visit = visit if isinstance(visit, dict) else {}
    opening = incoming(bundled_cases()[FIRST_CASE], first=True)
    try:
        if visit.get("stored") is not None:
            opening |= restored(visit["stored"])
    except CaseError as error:
        opening |= {"message": f"{error} It has been set aside, and an example opened.", "unreadable": True}
    try:
        if visit.get("link"):
            opening["then"] = _opened_from(unpack_link(str(visit["link"])))
        elif visit.get("lesson"):
            opening["then"] = lesson.opened_step(visit["lesson"])
    except CaseError as error:
        opening["message"] = f"The link was not opened. {error}"
    return opening


def _opened_from(link: Link) -> dict[str, Any]:
    opened = incoming(
        link.origin or link.case, view=link.view, settings=link.settings, controls=link.controls
    )
    demand = {"demand": ""} if link.no_demand else {}
    return opened | {
        "draft": draft_from_case(link.case) | demand,
        "origin": opened["origin"] | ({} if link.origin else demand),
        "link": {"run": link.run, "pins": link.packed_pins()},
        "lesson": lesson.place_of(link.lesson) if link.lesson else None,
    }
