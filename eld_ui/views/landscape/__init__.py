"""The views of the cost surface."""

from eld_ui.views.landscape import basins, inside, proof, ripple, search

VIEWS = (search.VIEW, inside.VIEW, ripple.VIEW, basins.VIEW, proof.VIEW)
