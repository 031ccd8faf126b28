"""Share: a link that holds the case, and a report in one file."""

from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html
from dash.exceptions import PreventUpdate

from eld_core.model.case import Case
from eld_core.model.errors import CaseError, UnsolvedError
from eld_core.model.numbers import number_to_text
from eld_core.solvers.entry import solve
from eld_core.studies.day.timetable import Timetable
from eld_core.studies.verdict import PROOF_SECONDS, Judged
from eld_ui import Json
from eld_ui.features.day.stored import open_schedule
from eld_ui.figures.problems import in_screen_words
from eld_ui.jobs import Job, JobPanel
from eld_ui.lessons import lesson_from
from eld_ui.report import day_report_html, report_html
from eld_ui.shell.catalogue import GROUPS
from eld_ui.state.day_case import case_for_day, lacks_only_demand, read_for_day
from eld_ui.state.draft import case_from_draft, read_draft
from eld_ui.state.link import Link, pack_link, plain_controls, read_pins
from eld_ui.state.settings import known_settings
from eld_ui.state.solution import solve_for
from eld_ui.widgets.actions import action, dialog, on_change
from eld_ui.widgets.controls import field, problem_list, text_box, typed_number

_NOT_SOLVED = (
    "This table has not been solved under Landscape, so there is no result for its hour here. "
    "For one, press Solve there, and then download the report again."
)
_DAY_VIEWS = [view.key for view in GROUPS["Day"]]

panel = JobPanel("report", queue="study")


def layout() -> list[Any]:
    link = [
        field("Link", text_box("share-link", readOnly=True), "grow"),
        action("Copy", "copy-link", None, "primary"),
    ]
    question = [
        field("Question", text_box("share-question", maxLength=2000), "grow"),
        field("Answer, if a number", text_box("share-answer")),
        field("Within ±", text_box("share-within", "0.01"), "narrow"),
        html.P(
            "The reader's page checks it, so the link holds the answer: for practice only.", className="hint"
        ),
    ]
    content = [
        html.Div(id="share-problems", role="alert"),
        html.Div(id="share-note", className="notice warn", role="status", hidden=True),
        html.Div(link, className="row"),
        html.P(
            "The link holds the case, the method and all of this view. Nothing is stored on the server.",
            className="hint",
        ),
        html.Details([html.Summary("Add a question"), html.Div(question, className="row")]),
        html.Div(
            [
                html.Button("Download a report", id="report"),
                html.Span(
                    "One HTML file with this view, the result, the proof and the inputs. It opens offline.",
                    className="hint",
                ),
            ],
            className="report-row",
        ),
        panel.layout(),
        dcc.Download("report-file"),
        *(dcc.Store(name) for name in ("share-request", "share-fragment", "report-page")),
    ]
    return [action("Share", "share", "A link or a report"), dialog("share-dialog", "Share", content)]


on_change("fragment => lab.share.showLink(fragment)", Input("share-fragment", "data"))
clientside_callback(
    "(page, request) => lab.report.complete(page, request)",
    Output("report-file", "data"),
    Input("report-page", "data"),
    State("share-request", "data"),
    prevent_initial_call=True,
)


@callback(
    Output("share-fragment", "data"),
    Output("share-problems", "children"),
    Input("share-request", "data"),
    *(Input(f"share-{part}", "value") for part in ("question", "answer", "within")),
    prevent_initial_call=True,
)
def make_link(
    request: Any, question: object = "", answer: object = "", within: object = ""
) -> tuple[str, Any]:
    request = request if isinstance(request, dict) else {}
    try:
        case, no_demand = _shared_case(request)
        read = read_for_day if request.get("view") in _DAY_VIEWS else read_draft
        link = Link(
            case,
            known_settings(request.get("settings")),
            str(request.get("view")),
            plain_controls(request.get("controls")),
            run=request.get("run") is True,
            origin=read(request["origin"]).case if request.get("origin") else None,
            pins=read_pins(request.get("pins", {})),
            no_demand=no_demand,
            lesson=_question(question, answer, within) or request.get("lesson"),
        )
        return pack_link(link), None
    except CaseError as error:
        return "", problem_list(error.problems)


@panel.callback(
    Output("report-page", "data"),
    Input("report", "n_clicks"),
    State("share-request", "data"),
    State("solution", "data"),
    busy=["report"],
    prevent_initial_call=True,
)
def make_report(job: Job, _clicks: int, request: Any, solution: object) -> str:
    """With the page's own solve, if that is of this table. report.js adds the view."""
    request = request if isinstance(request, dict) else {}
    case, _ = _shared_case(request)
    job.progress(None, "Making the report")
    if request.get("view") in _DAY_VIEWS:
        return day_report_html(case, _shown_schedule(case, request.get("schedule")))
    if solved := solve_for(case, solution):
        judged, options = solved
        return report_html(case, options, judged)
    # The cost of a run that the visitor stopped is not to stand beside that of one which went on.
    return report_html(case, {}, _NOT_SOLVED if request.get("stopped") else _proven_optimum(job, case))


def _question(question: object, answer: object, within: object) -> Json | None:
    """A lesson of one step, on the link's own case."""
    if not (isinstance(question, str) and question.strip()):
        return None
    step: Json = {"say": question}
    if str(answer or "").strip():
        step["answer"], doubt = typed_number(answer, "Answer")
        step["within"], _ = typed_number(within, "Within")
        if doubt:
            raise CaseError(f"{doubt}. Write it with a point, or with no mark.")
    return {"lesson": lesson_from({"title": "A question", "steps": [step]}).model_dump(exclude_defaults=True)}


def _shared_case(request: dict[str, Any]) -> tuple[Case, bool]:
    """The case, and whether it goes without the single hour's demand, as that of a day's view may."""
    draft = request.get("draft")
    if request.get("view") in _DAY_VIEWS and lacks_only_demand(read_draft(draft)):
        return case_for_day(draft), True
    return case_from_draft(draft), False


def _shown_schedule(case: Case, stored: object) -> Timetable | None:
    """report.js sends the one that the view shows, if that is of this table."""
    try:
        return open_schedule(case.to_dict(), stored)
    except PreventUpdate:
        return None


def _proven_optimum(job: Job, case: Case) -> Judged | str:
    """Or why there is none. Any result short of a proof could differ from run to run, so it is not given."""
    try:
        result = solve(case, cancelled=job.cancelled, time_limit=PROOF_SECONDS)
    except UnsolvedError:
        return _NOT_SOLVED
    except CaseError as error:  # a sweep or a day has results all the same
        reasons = " ".join(map(in_screen_words, error.problems))
        return f"There is no dispatch for a demand of {number_to_text(case.demand_mw)} MW. {reasons}"
    return Judged(result, result) if result.status == "optimal" else _NOT_SOLVED
