"""All the scripts as one file, and all the styles as another, so that a visit takes two requests for them."""

import flask
from werkzeug.http import generate_etag

from eld_ui import ASSETS
from eld_ui.figures.plotly_script import plotly_script

_MIMETYPES = {"js": "text/javascript", "css": "text/css"}


def add_bundle(server: flask.Flask, suffix: str) -> str:
    """Gives its address, which changes with its contents. Folders go in alphabetical order, then files."""
    files = sorted(ASSETS.rglob(f"*.{suffix}"), key=lambda file: (file.parent.parts, file.name))
    content = b"\n".join(file.read_bytes() for file in files)
    path = f"/assets/base/all.{suffix}"  # beside the style sheet that names the fonts
    server.add_url_rule(path, path, lambda: flask.Response(content, mimetype=_MIMETYPES[suffix]))
    return f"{path}?m={generate_etag(content)[:12]}"


def add_plotly(server: flask.Flask) -> None:
    """In the place of Dash's copy."""
    path = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    server.add_url_rule(path, path, lambda: flask.Response(plotly_script(), mimetype=_MIMETYPES["js"]))
