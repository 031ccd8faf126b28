"""A Plotly figure that follows the page's theme and type size, and downloads as PNG or SVG."""

from collections.abc import Mapping

from dash import Input, Output, State, clientside_callback, dcc, html

from eld_ui.figures.theme import Figure, blank
from eld_ui.widgets.controls import attributes
from eld_ui.widgets.pane import Pane

_UNUSED_TOOLS = ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "orbitRotation", "zoom3d"]


class Chart:
    """Make one at module level. A callback fills it through `output`, with a figure dictionary."""

    def __init__(self, name: str, description: str) -> None:
        self.name, self._description = name, description
        self.output = Output(f"{name}-figure", "data")
        self.clicks = Input(name, "clickData")
        clientside_callback(
            "(figure, look, id) => lab.chart.prepare(id, figure)",
            Output(name, "figure"),
            Input(f"{name}-figure", "data"),
            Input("look", "data"),
            State(name, "id"),
        )

    def layout(
        self,
        title: str | None = None,
        class_name: str = "",
        figure: Figure | None = None,
        *,
        deferred: bool = False,
    ) -> html.Figure:
        """`figure` is for a chart that comes with its contents, and has no callback.

        One with a legend needs a `title` or the class "headroom", or its tools would cover the legend.
        A `deferred` one is first drawn when it comes into sight.
        """
        config: dcc.Graph.Config = {
            "displaylogo": False,
            "showSendToCloud": False,
            "modeBarButtonsToRemove": [*_UNUSED_TOOLS, "resetCameraDefault3d"],
            "toImageButtonOptions": {"format": "png", "filename": self.name, "scale": 2},
        }
        graph = dcc.Graph(id=self.name, figure=blank(), config=config, responsive=True, className="plot")
        saving = attributes(data_action="save-svg", data_chart=self.name)
        return html.Figure(
            [
                html.Figcaption(title or self._description, className="" if title else "unseen"),
                Pane(graph, deferred=True) if deferred else graph,
                html.Button(
                    "SVG", title=f"Download: {self._description}", className="quiet save-svg", **saving
                ),
                dcc.Store(f"{self.name}-figure", data=figure),
            ],
            className=f"chart {class_name}",
        )


def figure_key(labels: Mapping[str, str]) -> html.Div:
    """Each kind's swatch is drawn by the class "key-KIND"."""
    return html.Div(
        [html.Span(label, className=f"key-{kind}") for kind, label in labels.items()], className="key"
    )
