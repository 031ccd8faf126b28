"""The views, grouped as the navigation shows them."""

from importlib import import_module
from importlib.util import find_spec

from eld_ui.widgets.view import View

_MODULES = {
    "Landscape": "landscape",
    "Units": "units",
    "Compare": "compare",
    "What if": "what_if",
    "Audit": "audit",
    "The paper": "paper",
}
GROUPS: dict[str, tuple[View, ...]] = {
    label: import_module(f"eld_ui.views.{name}").VIEWS
    for label, name in _MODULES.items()
    if find_spec(f"eld_ui.views.{name}")
}
VIEWS = {view.key: view for views in GROUPS.values() for view in views}
FIRST_VIEW = next(iter(VIEWS))
