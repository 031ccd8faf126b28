"""A read-only table that sorts, scrolls through thousands of rows and downloads as CSV."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import dash_ag_grid as dag
from dash import Input, Output, State, callback, clientside_callback, dcc, html
from dash.exceptions import PreventUpdate

from eld_core.formats.text.safe_csv import table_to_csv
from eld_core.model.numbers import finite_or_none
from eld_ui import Json
from eld_ui.widgets.actions import on_change
from eld_ui.widgets.pane import Pane


class Column(NamedTuple):
    """A column of numbers shown to so many `digits`, or of text if that is None."""

    label: str
    digits: int | None = None
    width: float = 1.0  # its share of the table
    gauge: bool = False  # draws a number from 0 to 1 as a bar, in the colour of the unit in that row
    spare: int = 0  # if the table is too wide, columns are hidden from the greatest of these down to 1
    never_zero: bool = False  # a number that would round to 0 reads as “<0.01”, to its digits


def table_data(
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    flagged: Iterable[int] = (),
    notes: Sequence[str] = (),
) -> Json:
    """`flagged` rows are tinted as a warning. The CSV keeps all digits, and has each row's note."""
    cells = [[finite_or_none(cell) for cell in row] for row in rows]
    data = {"columns": [column._asdict() for column in columns], "rows": cells, "flagged": list(flagged)}
    return data | ({"notes": list(notes)} if any(notes) else {})


def as_csv(data: Json, order: Sequence[int], caveats: Sequence[str]) -> str:
    """Caveats get a column and not lines of their own, which would spoil the table for a program."""
    header, rows = [column["label"] for column in data["columns"]], [data["rows"][row] for row in order]
    if "notes" in data:
        header, rows = [*header, "Note"], [[*data["rows"][row], data["notes"][row]] for row in order]
    if text := " ".join(" ".join(dict.fromkeys(caveats)).split()):
        header, rows = (
            [*header, "Caveats"],
            [[*row, None if place else text] for place, row in enumerate(rows)],
        )
    return table_to_csv(header, rows)


class Table:
    """Make one at module level. A callback fills it through `output`, with `table_data(...)`.

    `clicks` gives {"rowId": the row's index as text, "timestamp": ...}, for the mouse and for Enter.
    A grid is slow to draw. `wait_ms` lets a picture that arrives with its data reach the screen first.
    """

    def __init__(
        self, name: str, *, visible_rows: int = 12, clickable: bool = False, wait_ms: int = 0
    ) -> None:
        self.name, self._clickable = name, clickable
        self.output = Output(f"{name}-data", "data")
        self.clicks = Input(name, "cellClicked")
        wait = f"await new Promise((go) => setTimeout(go, {wait_ms}));" if wait_ms else ""
        clientside_callback(
            f"async (data, look) => {{ {wait} return lab.table.show(data, {visible_rows}); }}",
            Output(name, "columnDefs"),
            Output(name, "rowData"),
            Output(name, "style"),
            Output(f"{name}-frame", "hidden"),
            Input(f"{name}-data", "data"),
            Input("look", "data"),
        )
        # A grid that is first drawn with its data has sent its events before anyone listens.
        on_change(
            f"state => {{ if (state) lab.table.fit('{name}'); }}",
            Input(name, "columnState"),
        )
        clientside_callback(
            f"clicks => (clicks ? lab.downloads.asOnScreen('{name}') : dash_clientside.no_update)",
            Output(f"{name}-on-screen", "data"),
            Input(f"{name}-csv", "n_clicks"),
            prevent_initial_call=True,
        )

        @callback(
            Output(f"{name}-download", "data"),
            Input(f"{name}-on-screen", "data"),
            State(f"{name}-data", "data"),
            prevent_initial_call=True,
        )
        def download(screen: Any, data: Any) -> Json:
            try:
                text = as_csv(data, screen["order"][: len(data["rows"])], screen["caveats"])
            except (TypeError, LookupError):
                raise PreventUpdate from None
            return {"content": "\ufeff" + text, "filename": f"{name}.csv", "type": "text/csv"}

    def layout(self, title: str, *tools: Any) -> html.Div:
        grid = dag.AgGrid(
            id=self.name,
            getRowId="params.data.id",
            rowClassRules={"flagged": "params.data.flagged"},
            defaultColDef={"suppressMovable": True, "wrapHeaderText": True, "cellDataType": False},
            dashGridOptions={
                "animateRows": False,
                "suppressContentVisibilityAuto": True,
                "enableCellTextSelection": True,
                "tooltipShowDelay": 400,
            },
            eventListeners={
                "gridSizeChanged": ["dropSpareColumns(params)"],
                # The rows arrive first, and are drawn in the formats of the columns that were there before.
                "newColumnsLoaded": ["dropSpareColumns(params)", "params.api.redrawRows()"],
            },
            className="grid clickable" if self._clickable else "grid",
        )
        download = html.Button("CSV", id=f"{self.name}-csv", className="quiet", title=f"Download: {title}")
        return html.Div(
            [
                html.Div([html.H3(title), *tools, download], className="table-head"),
                Pane(grid, deferred=True),
                *(dcc.Store(f"{self.name}-{part}") for part in ("data", "on-screen")),
                dcc.Download(f"{self.name}-download"),
            ],
            id=f"{self.name}-frame",
            className="table",
            hidden=True,
        )
