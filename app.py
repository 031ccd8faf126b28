"""The dashboard, for `python app.py` and `gunicorn app:server`."""

from eld_ui.cli.serve import command
from eld_ui.serving.application import create_app

app = create_app()
server = app.server

if __name__ == "__main__":
    command(obj=server)
