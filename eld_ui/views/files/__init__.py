"""Open and Save. files.js gathers what is chosen, dropped or pasted; the importer reads it."""

from typing import Any

from eld_ui.views.files import opening, saving


def layout() -> list[Any]:
    return [*opening.layout(), *saving.layout()]
