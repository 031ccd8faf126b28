"""The views, grouped as the navigation shows them."""

from eld_ui.views import audit, compare, landscape, paper, units, what_if
from eld_ui.widgets.view import View

GROUPS: dict[str, tuple[View, ...]] = {
    "Landscape": landscape.VIEWS,
    "Units": units.VIEWS,
    "Compare": compare.VIEWS,
    "What if": what_if.VIEWS,
    "Audit": audit.VIEWS,
    "The paper": paper.VIEWS,
}
VIEWS = {view.key: view for views in GROUPS.values() for view in views}
FIRST_VIEW = next(iter(VIEWS))
