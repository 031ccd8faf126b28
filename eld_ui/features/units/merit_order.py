"""Merit order: the supply staircase, the clearing price, and who gains or loses at it."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update
from dash.exceptions import PreventUpdate

from eld_core.formats.offers import units_from_offers
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.solvers.entry import solve
from eld_core.studies.landscape.ripple import has_ripple
from eld_core.studies.units.merit_order import Market, clear_market
from eld_ui import Json
from eld_ui.features.units import TIME_LIMIT
from eld_ui.features.units.figures.merit_order import staircase_figure
from eld_ui.figures.emission import cost_heading, cost_name
from eld_ui.figures.text import counted, money, price
from eld_ui.figures.theme import blank
from eld_ui.figures.verdict import verdict
from eld_ui.state.incoming import incoming, incoming_output
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import caveat, field, notice, problem_list, stat
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.view import View, case_input, heading, open_case, ran_output

CHART = Chart("merit-chart", "The offers in order of price, against the demand")
TABLE = Table("merit-table")

_CENT = 0.005
_RIPPLED = (
    "These offers run from one valve point to the next. So the price is neither the textbook's λ, which "
    "ignores the ripple, nor the cost of one more MW, which must climb it."
)
_EXAMPLE = "Wind: 200 at 0\nCoal: 300 at 22; 100 at 28\nGas: 250 at 40; 150 at 55\nPeaker: 150 at 90"


def layout() -> list[Any]:
    lead = "The cheapest offers are taken first, and the last one taken sets the price for all."
    offers = [
        field(
            "A unit to a line: so many MW at a price", dcc.Textarea(id="merit-offers", value=_EXAMPLE, rows=4)
        ),
        html.Button("Open as a case", id="merit-take"),
        html.Div(id="merit-problems", role="alert"),
    ]
    return [
        heading("Who sets the price, and who earns what?", lead),
        html.Div(id="merit-summary", className="study-summary", role="status"),
        CHART.layout("The offers, in merit order"),
        TABLE.layout("At that price"),
        html.Details([html.Summary("Type stepped offers"), *offers], className="typed-offers not-in-report"),
    ]


VIEW = View("merit", "Merit order", layout, ("merit-offers",))


@callback(
    Output("merit-summary", "children"), CHART.output, TABLE.output, ran_output("merit"), case_input("merit")
)
def draw(data: object) -> tuple[Any, ...]:
    case = open_case(data)
    try:
        best = solve(case, time_limit=TIME_LIMIT, trace=False)
        market = clear_market(case, best.dispatch)
    except CaseError as error:
        return problem_list(error.problems), blank(), None, data
    stats = [
        stat("Clearing price", price(market.price, case.currency), name="merit-price"),
        stat("The units are paid", money(market.price * market.outputs.sum(), case.currency)),
        stat(f"{cost_name(case)}, {verdict(best, case.currency)}", money(best.cost, case.currency)),
    ]
    summary = [html.Div(stats, className="stats"), *_remarks(case, market)]
    return summary, staircase_figure(case, market), _table(case, market), data


def _remarks(case: Case, market: Market) -> list[Any]:
    remarks: list[Any] = []
    if (losers := market.profits < -_CENT).any():
        owed = money(-market.profits[losers].sum(), case.currency)
        words = f"At this price {counted(int(losers.sum()), 'unit')} cannot cover the cost of running"
        remarks.append(notice(f"{words}. A market would have to add {owed} as uplift."))
    if market.next_price is not None and market.next_price > market.price + _CENT:
        up_to = price(market.next_price, case.currency)
        remarks.append(caveat(f"The demand ends on a step, so any price up to {up_to} clears it too."))
    if has_ripple(case):
        remarks.append(caveat(_RIPPLED))
    if case.counted_loss:
        remarks.append(caveat("The loss is added to the demand, and no unit is charged for its share of it."))
    return remarks


def _why(case: Case, market: Market, row: int) -> str:
    """What keeps a unit out, or leaves it at a loss."""
    unit, loss = case.units[row], -market.profits[row]
    if loss <= _CENT:
        is_idle = market.outputs[row] == 0
        return ("off" if unit.may_stop or not unit.online else "its offer is too dear") if is_idle else ""
    no_load = 0.0 if unit.fuels else (unit.c0 or 0.0) * unit.fuel_price
    causes = ["its no-load cost"] * (no_load > 0) + ["being off a valve point"] * int(
        market.ripples[row] > 10 * _CENT
    )
    if no_load + market.ripples[row] < loss - _CENT:
        is_held = market.outputs[row] <= market.floors[row] + 1e-6
        causes.append("its least output" if is_held else "an average cost above the price")
    return f"loses by {' and '.join(causes)}"


def _table(case: Case, market: Market) -> Json:
    hourly = f"{case.currency}/h"
    columns = [
        Column("Unit", width=0.7),
        Column("Output, MW", 2, 0.8),
        Column(f"Revenue, {hourly}", 2, 0.8),
        Column(cost_heading(case), 2, 0.8),
        Column(f"Profit, {hourly}", 2, 0.8),
        Column("Why", width=3.3),
    ]
    figures = zip(market.outputs, market.price * market.outputs, market.costs, market.profits, strict=True)
    rows = [[case.names[row], *map(float, own), _why(case, market, row)] for row, own in enumerate(figures)]
    return table_data(columns, rows, [row for row, profit in enumerate(market.profits) if profit < -_CENT])


@callback(
    incoming_output(),
    Output("merit-problems", "children"),
    Input("merit-take", "n_clicks"),
    State("merit-offers", "value"),
    State("merit-case", "data"),
    prevent_initial_call=True,
)
def take_offers(clicks: object, text: object, data: object) -> tuple[Any, Any]:
    if not clicks:  # Dash also calls this when the view is built
        raise PreventUpdate
    case = open_case(data)
    try:
        units = units_from_offers(str(text or ""))
        offered = Case(name="Stepped offers", demand_mw=case.demand_mw, currency=case.currency, units=units)
    except CaseError as error:
        return no_update, problem_list(error.problems)
    return incoming(offered, view="merit"), None
