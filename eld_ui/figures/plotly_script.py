"""Plotly's script, as the page and the report load it."""

import re
from functools import cache

from plotly.offline import get_plotlyjs

_WRAPPED = re.compile(
    r'(?P<licence>/\*.*?\*/).{0,400}?"use strict";var Plotly=\(\(\)=>\{'
    r"(?P<body>.*)return Plotly;\s*\}\)\);\s*",
    re.DOTALL,
)


@cache
def plotly_script() -> str:
    """Without the wrappers for module loaders. Chromium parses all 5 MB again for each: half of its start."""
    script = get_plotlyjs()
    parts = _WRAPPED.fullmatch(script)
    return f'{parts["licence"]}"use strict";var Plotly=(function(){{{parts["body"]}' if parts else script
