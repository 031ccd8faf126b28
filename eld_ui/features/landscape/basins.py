"""The basin map: plain descent beside the filled function, from the same starts."""

from typing import Any

from dash import Output, State, callback, html

from eld_core import Case, CaseError
from eld_core.solvers.methods import METHODS
from eld_core.solvers.options import read_options
from eld_core.studies.landscape.basins import Basins, basin_map
from eld_core.studies.landscape.ripple import has_ripple
from eld_core.studies.landscape.surface import landscape
from eld_ui.features.landscape.figures.basins import basin_figure
from eld_ui.figures.emission import cost_heading
from eld_ui.figures.methods import described
from eld_ui.figures.text import counted, fixed, money
from eld_ui.jobs import Job
from eld_ui.widgets.actions import on_change
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import field, notice, segmented, stat
from eld_ui.widgets.study import Study
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.view import View, case_input, heading, open_case

study = Study(
    "basins", invitation="Two maps will appear here, with a table of the local minima.", shared=True
)
plain_map = Chart("basins-descent", "Where plain descent ends from each start")
filled_map = Chart("basins-filled", "Where the filled function ends from each start")
minima = Table("minima", visible_rows=7, clickable=True)

_MAPS = (plain_map, filled_map)
_STARTS = (400, 900, 2500)
_MOST_ROWS = 2000


def layout() -> list[Any]:
    lead = "Every point is a start, coloured by the pit in which it ends: darker is cheaper, gold the best."
    controls = [
        field(
            "Starts, at least",
            segmented("basins-starts", {count: str(count) for count in _STARTS}, 2500),
            "snug",
        ),
        html.Div(
            field("Function", segmented("basins-function", {name: name for name in "GPQ"}, "G"), "snug"),
            id="basins-function-field",
        ),
        study.button("Map the basins", starts_itself=True),
    ]
    maps = [html.Div([html.Div(id=f"{chart.name}-rate"), chart.layout()]) for chart in _MAPS]
    return [
        heading("Does it matter where the search starts?", lead),
        html.Div(controls, className="row"),
        *study.layout(
            html.Div(maps, id="basins-maps", className="pair"),
            minima.layout("Local minima reached: click one, here or on a map"),
        ),
    ]


VIEW = View("basins", "Basins", layout, ("basins-starts", "basins-function"))

on_change("() => lab.basins.clicked()", *(part.clicks for part in (minima, plain_map, filled_map)))


@callback(Output("basins-function-field", "hidden"), case_input("basins"))
def hide_function(data: object) -> bool:
    """A slice is searched on the valve points, where every walk leads away in the same manner."""
    try:
        return landscape(open_case(data)).is_slice
    except CaseError:  # every unit is off
        return False


@study.callback(
    [*_MAPS, *(Output(f"{chart.name}-rate", "children") for chart in _MAPS), minima],
    study.clicks,
    State("basins-starts", "value"),
    State("basins-function", "value"),
)
def map_basins(job: Job, case: Case, _clicks: int, starts: Any, function: object) -> tuple[Any, ...]:
    if starts not in _STARTS:
        raise CaseError("Choose the number of starts.")
    basins = basin_map(
        case,
        int(starts),
        read_options({"function": function}),
        progress=lambda done, planned: job.progress(done / planned, f"Start {done} of {planned}"),
        cancelled=job.cancelled,
    )
    job.cut_short = basins.stopped > 0 or basins.exact.ending != "finished"
    figures = [basin_figure(basins, method) for method in basins.ends]
    rates = [_rate(basins, method, function) for method in basins.ends]
    return _note(basins), *figures, *rates, _minima(basins)


def _rate(basins: Basins, method: str, function: object) -> html.Div:
    goal = "the optimum" if basins.exact.status == "optimal" else "the best known cost"
    label = described(method, rippled=has_ripple(basins.land.case)).label
    label += f" {function}" if "function" in METHODS[method].options else ""
    return stat(label, f"{fixed(100 * basins.success_rate(method), 1)}% reach {goal}")


def _note(basins: Basins) -> html.Div | None:
    notes = []
    if basins.starts < basins.planned:
        notes.append(f"Stopped after {basins.starts} of {basins.planned} starts, so the maps are coarse.")
    if basins.land.is_slice:
        notes.append(
            f"The starts lie on a slice through the best dispatch, on {', '.join(basins.land.names)}. "
            "The other units start where they belong, which flatters both methods. "
            "Above three units the search hops from pit to pit, so there is no G, P or Q to choose."
        )
    if basins.listed_numbers is None and len(basins.costs) > 1:
        notes.append("The ranks count only the minima that were reached.")
    if basins.stopped:
        notes.append(f"{counted(basins.stopped, 'run')} met the time limit, perhaps short of a minimum.")
    if basins.exact.status != "optimal":
        notes.append(
            f"The best known cost, {money(basins.best_cost, basins.land.case.currency)}, is not proven."
        )
    return notice(" ".join(notes)) if notes else None


def _minima(basins: Basins) -> dict[str, Any]:
    case = basins.land.case
    columns = [
        Column("Rank", 0),
        Column(cost_heading(case), 2, 1.1),
        Column("Above the best", 2),
        Column("Descent, % of starts", 1, 1.2),
        Column("Filled, % of starts", 1, 1.2),
        *(Column(f"{name}, MW", 3) for name in case.names),
    ]
    plain, filled = (100 * basins.shares(method) for method in basins.ends)
    most = min(_MOST_ROWS, 200_000 // len(columns))
    costs = basins.costs[:most].tolist()
    rows = [
        [number, cost, cost - basins.best_cost, plain[rank], filled[rank], *basins.minima[rank].tolist()]
        for rank, (number, cost) in enumerate(zip(basins.numbers.tolist(), costs, strict=False))
    ]
    return table_data(columns, rows)
