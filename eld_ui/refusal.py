"""A set-up that cannot work, said in a plain message."""

import click


class Refusal(click.ClickException):
    exit_code = 2
