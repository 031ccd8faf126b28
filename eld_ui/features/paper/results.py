"""The paper's five test systems, recomputed for each visitor."""

from typing import Any

from dash import ALL, Input, Output, callback, ctx, html
from dash.exceptions import PreventUpdate

from eld_core.formats.bundled import bundled_cases
from eld_core.studies.paper.results import SYSTEMS, Recomputed, own_entry, recompute
from eld_ui.features.audit.figures.wording import Finding, findings
from eld_ui.features.audit.view import as_typed
from eld_ui.features.paper.figures.results import gaps_figure
from eld_ui.figures.text import fixed, money, small_money
from eld_ui.jobs.job import Job
from eld_ui.jobs.panel import JobPanel
from eld_ui.state.incoming import incoming, incoming_output
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import attributes, finding_list
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.view import View, heading

PANEL = JobPanel("paper")
TABLE = Table("paper-table", clickable=True)
CHART = Chart("paper-gaps", "Each figure's distance from the proven optimum")


def layout() -> list[Any]:
    lead = "Eke, Tezcan and Çelik (2017) test five systems. Only their printed figures are stored here."
    again = html.Button("Run from other starts", id="paper-again")
    return [
        heading("The paper's results, recomputed", lead),
        html.P(id="paper-summary", className="answer"),
        TABLE.layout("Costs in $/h. A row opens its case."),
        html.Div([again, PANEL.layout()], className="row"),
        CHART.layout("How far from the optimum (green), each system on its own scale", "gaps"),
        html.Div(id="paper-systems", className="chapters"),
    ]


VIEW = View("paper", "Its results", layout, ("paper-again.n_clicks",))


@PANEL.callback(
    Output("paper-summary", "children"),
    TABLE.output,
    CHART.output,
    Output("paper-systems", "children"),
    Input("paper-again", "n_clicks"),
    busy=["paper-again"],
)
def run(job: Job, clicks: object) -> tuple[Any, ...]:
    seed = clicks if isinstance(clicks, int) and 0 <= clicks < 2**31 else 0
    systems: list[Recomputed] = []
    for key in SYSTEMS:
        job.progress(len(systems) / len(SYSTEMS), f"Running {key}")
        systems.append(recompute(key, seed))
        if job.cancelled():
            break
    return (
        _summary(systems),
        _table(systems),
        gaps_figure(systems),
        [_account(system, seed) for system in systems],
    )


def _summary(systems: list[Recomputed]) -> str:
    claims = [claim for system in systems if (claim := system.audit.claim)]
    agreeing = sum(claim.agrees for claim in claims)
    text = f"{agreeing} of the {len(claims)} printed costs agree with their dispatches."
    gaps = [system.ours.cost - system.audit.optimum for system in systems if system.audit.optimum is not None]
    if len(gaps) < len(systems):
        return text
    return f"{text} Our runs of the method end at most {small_money(max(gaps), '$')} above the optimum."


def _table(systems: list[Recomputed]) -> dict[str, Any]:
    columns = [
        Column("System", width=0.8),
        Column("Printed", width=1.6),
        Column("Its dispatch costs", 2, 1.2),
        Column("Our run of its method", 2, 1.2),
        Column("Proven optimum", 2),
        Column("What it has", width=3.7, spare=1),
    ]
    rows = [
        (
            system.key,
            _printed(system),
            system.audit.cost,
            system.ours.cost,
            system.audit.optimum,
            system.case.name,
        )
        for system in systems
    ]
    return table_data(columns, rows)


def _printed(system: Recomputed) -> str:
    return as_typed(system.printed)["audit-claim"] or f"loss {system.printed.loss} MW"


def _account(system: Recomputed, seed: int) -> html.Section:
    def button(label: str, view: str) -> html.Button:
        name = attributes(aria_label=f"{label}: {system.key}")
        return html.Button(label, id={"paper-open": system.key, "view": view}, className="quiet", **name)

    head = [
        html.H3(f"{system.key}: {system.case.name}"),
        button("Open the case", "search"),
        button("Audit it", "audit"),
    ]
    printed = f"{as_typed(system.printed)['audit-dispatch']} MW, which costs {money(system.audit.cost, '$')}."
    if system.printed.cost is None:
        printed += " The paper prints no cost, and ranks this system's dispatches by their loss."
    found = findings(system.case, system.audit, system.printed.loss)
    worth_saying = [
        finding for finding in found if finding.tone != "good" or finding.topic not in ("Balance", "Limits")
    ]
    return html.Section(
        [
            html.Div(head, className="system-head"),
            finding_list([Finding("Printed", "", printed), *worth_saying, _our_run(system, seed)]),
            system.case.note and html.P(system.case.note, className="hint"),
        ],
        id=f"paper-{system.key}",
        className="chapter",
    )


def _our_run(system: Recomputed, seed: int) -> Finding:
    ours, optimum = system.ours, system.audit.optimum
    outputs = ", ".join(fixed(output).removesuffix(".00") for output in ours.dispatch)
    text = f"From a random start (seed {seed}), in steps of 1 MW with no polish: {outputs} MW"
    if optimum is not None:
        gap = ours.cost - optimum
        text += ", the optimum" if gap < 0.001 else f", {small_money(gap, '$')} above the optimum"
    return Finding(
        "Our run",
        "",
        f"{text}." + ("" if ours.ending == "finished" else f" It was cut short: {ours.ending}."),
    )


@callback(
    incoming_output(),
    TABLE.clicks,
    Input({"paper-open": ALL, "view": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def open_system(row: object, _clicks: object) -> dict[str, Any]:
    pressed = ctx.triggered_id
    if not ctx.triggered[0]["value"]:  # the buttons have only just appeared
        raise PreventUpdate
    if isinstance(pressed, dict):
        key, view = pressed.get("paper-open"), pressed.get("view")
    else:
        by_row = {str(index): key for index, key in enumerate(SYSTEMS)}
        key, view = by_row.get(str(row.get("rowId"))) if isinstance(row, dict) else None, "search"
    if key not in SYSTEMS:
        raise PreventUpdate
    case = bundled_cases()[key]
    if view == "audit":
        return incoming(case, view="audit", controls=as_typed(own_entry(case)))
    return incoming(case, view="search")
