"""A real server on loopback and a real Chromium, shared by the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import PATIENCE_MS, Dashboard

ROOT = Path(__file__).parents[2]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def server_url():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    server = subprocess.Popen([sys.executable, "-m", "eld_ui", "serve", "--port", str(port)], cwd=ROOT)
    try:
        deadline = time.monotonic() + 300
        while not _healthy(url):
            assert server.poll() is None, "the server stopped"
            assert time.monotonic() < deadline, "the server never became ready"
            time.sleep(0.2)
        yield url
    finally:
        server.terminate()
        server.wait(30)


def _healthy(url):
    try:
        with urllib.request.urlopen(f"{url}/healthz", timeout=5):
            return True
    except OSError:
        return False


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("ELD_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, server_url):
    """Opens the dashboard as a new visitor. A script error or a server error fails the test."""
    opened = []

    def open_dashboard(case=None, view=None, **options):
        opened.append(Dashboard(browser, server_url, **options))
        return opened[-1].start(case, view)

    yield open_dashboard
    faults = [fault for dashboard in opened for fault in dashboard.faults]
    for dashboard in opened:
        dashboard.page.context.close()
    assert faults == []
