"""The views of the cost surface."""

from eld_ui.views.landscape import search

VIEWS = (search.VIEW,)
