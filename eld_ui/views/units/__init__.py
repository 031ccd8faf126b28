"""The units one by one: their curves, and why each sits where it does."""

from eld_ui.views.units import curves, incremental

VIEWS = (curves.VIEW, incremental.VIEW)
