"""The paper behind the method: its results recomputed, and how it works."""

from eld_ui.views.paper import how, results

VIEWS = (results.VIEW, how.VIEW)
