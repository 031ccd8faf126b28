"""Paste a dispatch and a claimed cost; see what it really costs and which limits it keeps."""

from dataclasses import replace
from typing import Any

from dash import Input, Output, callback, clientside_callback, dcc, html, no_update

from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.model.limits import PROOF_GAP
from eld_core.model.numbers import number_to_text
from eld_core.model.schema import Published
from eld_core.studies.audit.dispatch import Audit, audit_dispatch
from eld_core.studies.audit.entry import is_schedule
from eld_core.studies.paper.results import own_entry
from eld_ui.features.audit import schedule
from eld_ui.features.audit.figures.charts import on_landscape, outputs_figure
from eld_ui.features.audit.figures.wording import feasibility, findings, telling_megawatts
from eld_ui.figures.emission import cost_heading, cost_name
from eld_ui.figures.problems import in_screen_words
from eld_ui.figures.text import megawatts, money, small_money
from eld_ui.widgets.actions import action_button
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import field, finding_list, notice, problem_list, segmented, stat, text_box, tick
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.table_input import SCHEDULE
from eld_ui.widgets.view import View, case_input, heading, open_case, ran_output

OUTPUTS = Chart("audit-outputs", "Each output against its limits and the optimum")
LANDSCAPE = Chart("audit-landscape", "The dispatch on the cost landscape")
TABLE = Table("audit-table")
_TIME_LIMIT = 2.0
_PAUSE = 0.3  # seconds without typing, after which the audit runs
_OF_AN_HOUR = "Outputs in MW, as a row or a column"
_OF_A_DAY = "Outputs in MW: one hour's, or a row for each period"


def layout() -> list[Any]:
    box = dcc.Textarea(
        id="audit-dispatch", value="", placeholder="P1 = 300.27, P2 = 400, …", spellCheck=False
    )
    claim = [
        field("Claimed cost, if any", text_box("audit-claim")),
        tick("audit-rounded", "Allow for rounding", on=True),
    ]
    shapes = segmented("audit-shape", {"map": "Map", "surface": "Surface"}, "map")
    shape = field("Draw it as", shapes, "unlabelled")
    figures = [
        OUTPUTS.layout("Against the limits"),
        html.Div(
            [LANDSCAPE.layout("On the landscape"), shape, html.P(id="audit-slice", className="hint")],
            className="audit-land",
        ),
    ]
    details = [html.Div(figures, className="pair"), TABLE.layout("Unit by unit")]
    return [
        heading(
            "Audit a dispatch",
            "Paste any result for this case, and see what it costs and which limits it keeps.",
        ),
        html.Div(id="audit-published", className="chips"),
        html.Div(
            [
                field(_OF_AN_HOUR, box, "grow"),
                SCHEDULE.layout(),
                html.Div(claim, className="audit-claim"),
            ],
            className="row audit-form",
        ),
        html.Div(id="audit-answer", className="chapters", role="status"),
        html.Div(details, id="audit-details", className="chapters", hidden=True),
        schedule.layout(),
        dcc.Store("audit-entries"),
        dcc.Store("audit-asked"),
    ]


VIEW = View(
    "audit", "Audit", layout, controls=(*SCHEDULE.controls, "audit-claim", "audit-rounded", "audit-shape")
)


def as_typed(entry: Published) -> dict[str, str]:
    """The values of the controls that audit a published entry."""
    claim = "" if entry.cost is None else number_to_text(entry.cost)
    return {"audit-dispatch": ", ".join(map(number_to_text, entry.dispatch)), "audit-claim": claim}


@callback(
    Output("audit-published", "children"),
    Output("audit-entries", "data"),
    Output("audit-dispatch-label", "children"),
    case_input("audit"),
)
def offer(data: object) -> tuple[Any, ...]:
    case = open_case(data)
    labels = [entry.label for entry in case.published]
    chips = [
        action_button(label, "audit-entry", "chip", data_entry=str(index))
        for index, label in enumerate(labels)
    ]
    entries = {
        "typed": [as_typed(entry) for entry in case.published],
        "first": case.published.index(own_entry(case)) if labels else 0,
        "case": data,
    }
    label = _OF_A_DAY if case.day else _OF_AN_HOUR
    return [html.Span("Published:", className="hint"), *chips] if chips else None, entries, label


clientside_callback(
    f"(...values) => lab.audit.ask(...values, {_PAUSE * 1000})",
    Input("audit-entries", "data"),
    Input("audit-dispatch", "value"),
    Input("audit-claim", "value"),
    Input("audit-rounded", "value"),
    Input("audit-roles", "value"),
)


@callback(
    Output("audit-answer", "children"),
    Output("audit-details", "hidden"),
    OUTPUTS.output,
    LANDSCAPE.output,
    Output("audit-slice", "children"),
    TABLE.output,
    ran_output("audit"),
    schedule.HIDDEN,
    schedule.ASKED,
    Input("audit-asked", "data"),
    Input("audit-shape", "value"),
    prevent_initial_call=True,
)
def answer(asked: object, shape: object) -> tuple[Any, ...]:
    asked = asked if isinstance(asked, dict) else {}
    case = open_case(asked.get("case"))
    dispatch, claim = (str(asked.get(name) or "") for name in ("dispatch", "claim"))
    nothing = True, None, None, None, None, asked["case"], True, no_update
    if not dispatch.strip():
        return html.Div(_invitation(case), className="empty"), *nothing
    table = schedule.given_table(asked)
    if (case.day and table.choices.blocks) or is_schedule(case, table.content):
        return None, *nothing[:-2], False, asked
    try:
        report = audit_dispatch(
            case, dispatch, claim, rounded=bool(asked.get("rounded")), time_limit=_TIME_LIMIT
        )
    except CaseError as error:
        return [problem_list(error.problems), _hint_of_no_day(case, dispatch)], *nothing
    entry = next((entry for entry in case.published if as_typed(entry)["audit-dispatch"] == dispatch), None)
    report = replace(report, unsolved=report.unsolved and in_screen_words(report.unsolved))
    summary = [
        None if entry else html.P(" ".join(report.notes), id="audit-notes", className="hint"),
        html.Div(_stats(case, report), className="stats"),
        finding_list(findings(case, report, entry.loss if entry else None)),
        case.note and notice(f"About this case's data: {case.note}"),
    ]
    return (
        summary,
        False,
        outputs_figure(case, report),
        *on_landscape(case, report, surface=shape == "surface"),
        _table(case, report),
        *nothing[-3:],
    )


def _invitation(case: Case) -> str:
    outputs = f"Paste one output for each of the {len(case.units)} units above"
    if case.day:
        outputs += f", or a schedule of all {len(case.day.demand_mw):,} periods, such as the Day view's CSV"
    return f"{outputs}. Labels such as P1 may stay in. Its cost, balance and limits will appear here."


def _hint_of_no_day(case: Case, text: str) -> html.Div | None:
    if case.day or text.strip().count("\n") <= len(case.units):
        return None
    give = action_button("Give it one", "open-day")
    return notice(
        ["If this is a schedule of several periods, the case needs their demand, as its day. ", give]
    )


def _stats(case: Case, report: Audit) -> list[html.Div]:
    gap = None if report.optimum is None else report.cost - report.optimum
    extra = "not proven" if gap is None else small_money(abs(gap), case.currency)
    side = "Below" if gap is not None and gap < -PROOF_GAP else "Above"
    return [
        stat(cost_name(case, "Recomputed cost"), money(report.cost, case.currency), name="audit-cost"),
        stat(f"{side} the optimum", extra, name="audit-extra"),
        stat("Loss", megawatts(report.loss, 4 if case.counted_loss else 0), name="audit-loss"),
        stat("Imbalance", telling_megawatts(report.imbalance), name="audit-imbalance"),
        stat("Feasible", *feasibility(report), name="audit-feasible"),
    ]


def _table(case: Case, report: Audit) -> dict[str, Any]:
    columns = [
        Column("Unit", width=0.8),
        Column("Output, MW", 4),
        Column("Rounding, ± MW", 5),
        Column("Best found, MW" if report.optimum is None else "Optimum, MW", 4),
        Column(cost_heading(case), 2),
        Column("Broken limit", width=3.8),
    ]
    broken: dict[int, list[str]] = {}
    beyond_rounding = set(report.breaches)
    for breach in report.breaches_as_given:
        excuse = "" if breach in beyond_rounding else ", within its rounding"
        broken.setdefault(breach.row, []).append(breach.message + excuse)
    best = report.best.dispatch.tolist() if report.best else [None] * len(case.units)
    numbers = zip(
        report.dispatch.tolist(), report.rounding.tolist(), best, report.unit_costs.tolist(), strict=True
    )
    rows = [
        (name, *values, "; ".join(broken.get(row, [])))
        for row, (name, values) in enumerate(zip(case.names, numbers, strict=True))
    ]
    return table_data(columns, rows, flagged=broken)
