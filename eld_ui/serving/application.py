"""Puts the dashboard, its jobs and its static files together."""

import os
from importlib import import_module
from typing import Any

import flask
from dash import Dash
from dash.exceptions import DependencyException
from flask.sessions import SessionInterface

from eld_ui import ASSETS
from eld_ui.jobs.backend import LocalBackend
from eld_ui.jobs.distributed.configuration import celery_backend, redis_url
from eld_ui.jobs.manager import JobManager
from eld_ui.serving.bundles import add_bundle, add_plotly
from eld_ui.serving.compression import compress_responses
from eld_ui.serving.manual import add_manual
from eld_ui.serving.readiness import Readiness
from eld_ui.serving.request_checks import check_requests

DASHBOARD = "eld_ui.shell.page"


class _NoSessions(SessionInterface):
    """The dashboard sets no cookie, but with a secret key Flask would prepare one for every request."""

    def open_session(self, app: flask.Flask, request: flask.Request) -> None:
        return None


class _Dash(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        """With the hundreds of callbacks' scripts as one, since a browser takes a pause at each."""
        scripts = parts["scripts"].replace("\n</script>\n<script>", "")
        return str(super().interpolate_index(**parts | {"scripts": scripts}))


def create_app(views: str = DASHBOARD) -> Dash:
    """`views` names a module that has `layout()` and registers its callbacks when it is imported.

    Nothing is started here, as a spawned process imports app.py anew: see `Readiness.start`.
    """
    layout = import_module(views).layout
    backend = celery_backend(url) if (url := redis_url()) else LocalBackend()
    manager = JobManager(backend)
    server = flask.Flask(__name__, static_folder=None)
    server.session_interface = _NoSessions()
    scripts, styles = (url_prefix() + add_bundle(server, suffix) for suffix in ("js", "css"))
    add_plotly(server)
    add_manual(server, url_prefix(), styles)
    app = _Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Dispatch Lab",
        update_title=None,
        suppress_callback_exceptions=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        assets_folder=str(ASSETS),
        include_assets_files=False,
        external_scripts=[scripts],
        external_stylesheets=[styles],
        routes_pathname_prefix="/",
        requests_pathname_prefix=url_prefix() + "/",
        background_callback_manager=manager,
        shared_storage=None,
        add_log_handler=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = layout
    manager.add_routes(server)
    compress_responses(server)
    server.register_error_handler(DependencyException, lambda _: ("No such file.", 404))
    check_requests(app, server)
    server.wsgi_app = server.extensions["readiness"] = Readiness(server, backend, views, url_prefix())  # type: ignore[method-assign]
    return app


def url_prefix() -> str:
    """Such as "/lab", or empty."""
    path = os.environ.get("ELD_URL_PREFIX", "").strip("/")
    return f"/{path}" if path else ""
