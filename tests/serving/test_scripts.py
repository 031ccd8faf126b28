"""What the page loads is prepared for a quick start, with the pinned versions of Dash and Plotly."""

from plotly.offline import get_plotlyjs

from eld_ui.figures.plotly_script import plotly_script
from tests.support.visitor import Visitor


def test_plotly_loses_its_wrappers_and_nothing_else():
    licence, body = plotly_script().split('"use strict";var Plotly=(function(){', 1)
    assert "MIT license" in licence
    assert body in get_plotlyjs()
    assert 0 < len(get_plotlyjs()) - len(plotly_script()) < 300


def test_the_page_gets_that_plotly_and_its_callbacks_in_one_script(server_url):
    visitor = Visitor(int(server_url.rpartition(":")[2]))
    served = visitor.request("GET", "/_dash-component-suites/plotly/package_data/plotly.min.js")[2]
    assert served.decode() == plotly_script()
    assert visitor.request("GET", "/")[2].count(b"<script>") < 5
