"""The band in which a lesson plays. lesson.js shows and checks its steps."""

from typing import Any

from dash import Input, Output, callback, ctx, dcc, html

from eld_core.formats.bundled import bundled_cases
from eld_core.model.case import Case
from eld_core.model.errors import CaseError, Problem
from eld_core.model.numbers import quote
from eld_core.model.upgrade import FORMAT
from eld_ui import Json
from eld_ui.editor.grids import SHEETS
from eld_ui.lessons import BUNDLED, FOLDER, Lesson, bundled_lesson, lesson_from, read_lesson
from eld_ui.shell.catalogue import VIEWS
from eld_ui.state.incoming import incoming
from eld_ui.state.link import plain_controls
from eld_ui.state.settings import DEFAULTS
from eld_ui.widgets.actions import on_change
from eld_ui.widgets.upload import uploaded


def layout() -> list[Any]:
    titles = {name: bundled_lesson(name).title for name in BUNDLED}
    return [
        html.Section(id="lesson", hidden=True),
        dcc.Store("lesson-titles", data=titles),
        *(dcc.Store(f"lesson-{name}") for name in ("request", "reply", "wanted-file", "file")),
        dcc.Download("lesson-download"),
    ]


on_change("reply => lab.lesson.receive(reply)", Input("lesson-reply", "data"))


def _read_place(place: Any) -> tuple[str | None, Lesson, int]:
    """`place` has the `name` of one of ours or a whole `lesson`, and the index of a `step`."""
    place = place if isinstance(place, dict) else {}
    name, index = place.get("name"), place.get("step", 0)
    lesson = bundled_lesson(name) if isinstance(name, str) else lesson_from(place.get("lesson"))
    if type(index) is not int or not 0 <= index < len(lesson.steps):
        raise CaseError(f"This lesson has no such step; it has {len(lesson.steps)}.")
    return name if isinstance(name, str) else None, lesson, index


def place_of(place: object) -> Json:
    return _for_the_page(*_read_place(place))


def _for_the_page(name: str | None, lesson: Lesson, index: int) -> Json:
    """A lesson `borrows` the table if it brings cases of its own."""
    borrows = lesson.case_at(index) is not None
    return {"name": name, "lesson": lesson.model_dump(mode="json"), "step": index, "borrows": borrows}


def _open_case(case: str | Json) -> Case:
    if not isinstance(case, str):
        return Case.from_dict({"format": FORMAT} | case)
    if case not in bundled_cases():
        raise CaseError(f"case: none is called {quote(case)}; choose from {', '.join(bundled_cases())}")
    return bundled_cases()[case]


def _case_of(lesson: Lesson, index: int) -> Case | None:
    step, case = lesson.steps[index], lesson.case_at(index)
    try:
        for key, chosen, offered in (("view", step.view, VIEWS), ("sheet", step.sheet, SHEETS)):
            if chosen not in (None, *offered):
                raise CaseError(
                    f"{key}: there is none called {quote(chosen)}; choose from {', '.join(offered)}"
                )
        controls = VIEWS[step.view].controls if step.view else ()
        for key, given, known in (
            ("controls", step.controls, controls),
            ("settings", step.settings, DEFAULTS),
        ):
            for name in set(given) - set(known):
                raise CaseError(f"{key}: {quote(name)} is unknown here; choose from {', '.join(known)}")
        return None if case is None else _open_case(case)
    except CaseError as error:
        raise CaseError(Problem(f"Step {index + 1}, {problem}") for problem in error.problems) from None


def opened_step(place: object) -> Json:
    """What the page receives to show that step."""
    name, lesson, index = _read_place(place)
    step, case = lesson.steps[index], _case_of(lesson, index)
    shown: Json = {
        "view": step.view,
        "controls": plain_controls(step.controls),
        "lesson": _for_the_page(name, lesson, index),
    }
    if case is None:
        return shown
    opened = incoming(case, settings=step.settings, **shown)
    return opened | {"settings": DEFAULTS | opened["settings"]}


@callback(
    Output("lesson-reply", "data"),
    Input("lesson-request", "data"),
    Input("lesson-file", "data"),
    prevent_initial_call=True,
)
def open_step(place: object, file: object) -> Json:
    try:
        if ctx.triggered_id == "lesson-file":
            lesson = read_lesson(uploaded(file))
            for index in range(len(lesson.steps)):
                _case_of(lesson, index)
            place = {"lesson": lesson.model_dump(mode="json")}
        return opened_step(place) | {"asked": [ctx.triggered_id, _time_of(place), _time_of(file)]}
    except CaseError as error:
        return {"refusal": f"The lesson was not opened. {error}", "asked": [_time_of(place), _time_of(file)]}


def _time_of(request: object) -> object:
    """So that the same reply to a second request is still news."""
    return request.get("at") if isinstance(request, dict) else None


@callback(Output("lesson-download", "data"), Input("lesson-wanted-file", "data"), prevent_initial_call=True)
def download(wanted: object) -> Any:
    name = wanted.get("name") if isinstance(wanted, dict) else None
    file = f"{name if name in BUNDLED else BUNDLED[0]}.toml"
    return dcc.send_bytes((FOLDER / file).read_bytes(), file)
