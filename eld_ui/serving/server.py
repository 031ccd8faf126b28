"""Serves the application with waitress, which runs on every platform."""

import errno
import logging
import socket

import click
import flask
import waitress

from eld_ui.jobs.manager import MAX_HELD
from eld_ui.refusal import Refusal
from eld_ui.serving.application import url_prefix
from eld_ui.serving.gate import open_gate

THREADS = MAX_HELD + 24
CONNECTIONS = 500  # select() on Windows takes 512 sockets


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is in use. Stop the program that has it, or choose another with --port."
        else:
            message = f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        raise Refusal(message) from None


def serve(server: flask.Flask, listener: socket.socket) -> None:
    """Until Ctrl+C."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a burst is no cause for alarm
    host, port = listener.getsockname()[:2]
    address = f"[{host}]" if ":" in host else host
    click.echo(f"Dispatch Lab is at http://{address}:{port}{url_prefix()}/ (Ctrl+C stops it)", err=True)
    open_gate(server)
    waitress.serve(
        server,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        channel_timeout=15,  # browsers keep six idle connections each
        cleanup_interval=5,
        asyncore_use_poll=True,
        # Beyond this waitress drops the connection; below it, the application refuses politely.
        max_request_body_size=10 * server.config["MAX_CONTENT_LENGTH"],
    )
