"""`eld serve`"""

import click


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--port", default=8050, show_default=True, type=click.IntRange(0, 65535))
@click.pass_obj
def command(server: object, host: str, port: int) -> None:
    """Serve the dashboard."""
    # Imported here, so that `eld --help` does not wait for Dash.
    from flask import Flask

    from eld_ui.serving.application import create_app
    from eld_ui.serving.server import listen, serve

    with listen(host, port) as listener:
        serve(server if isinstance(server, Flask) else create_app().server, listener)
