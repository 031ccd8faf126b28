"""A part of the page that costs nothing while other parts change. pane.js is the component."""

from typing import Any

from dash.development.base_component import Component


class Pane(Component):
    """It adds no element. With `deferred`, its one child is first drawn when it comes into sight."""

    _namespace, _type = "lab", "Pane"
    _children_props: list[str] = []  # noqa: RUF012

    def __init__(self, children: Any, *, deferred: bool = False) -> None:
        self._prop_names = self.available_properties = ["children", "deferred"]
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(children=children, deferred=deferred)
