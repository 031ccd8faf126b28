"""A modal dialog. The browser's own element keeps the focus inside and closes on Escape."""

from typing import Any

from dash import html

from eld_ui.widgets.controls import attributes


def dialog(name: str, title: str, content: list[Any]) -> html.Dialog:
    """Open it with `lab.dialog.open(name)`."""
    close = html.Button("Close", className="quiet", **attributes(data_action="close-dialog"))
    head = html.Div([html.H2(title), close], className="table-head")
    return html.Dialog(html.Div([head, *content]), id=name, **attributes(aria_label=title))
