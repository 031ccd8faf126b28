"""A job's large outputs are encoded once, and travel as text from there into every answer that has them.

Dash sees only a token in the place of each. Otherwise a figure would be parsed and encoded again at each
step from the worker to the page, and for each visitor who shares it.
"""

import secrets
from typing import Any, NamedTuple

from plotly.utils import PlotlyJSONEncoder
from pydantic_core import to_json


class Encoded(NamedTuple):
    """An output that is JSON already, on one line."""

    text: str

    @classmethod
    def of(cls, value: Any) -> "Encoded":
        """Plotly's encoder is slow for many numbers, so it gets only arrays and components."""
        return cls(to_json(value, inf_nan_mode="null", fallback=PlotlyJSONEncoder().default).decode())


def set_aside(outputs: Any) -> tuple[Any, dict[str, str]]:
    """The outputs with a token for each dictionary or `Encoded` among them, and the JSON by token."""
    if not isinstance(outputs, tuple):  # of a single output, which may be a list itself
        return outputs, {}
    texts, light = {}, list(outputs)
    for at, output in enumerate(outputs):
        if isinstance(output, dict | Encoded):
            token = light[at] = secrets.token_hex(16)  # which no visitor's text can hold
            texts[token] = (output if isinstance(output, Encoded) else Encoded.of(output)).text
    return light, texts


def put_back(answer: bytes, texts: dict[str, str]) -> bytes:
    """The JSON of an answer, with the texts in the place of their tokens."""
    for token, text in texts.items():
        answer = answer.replace(f'"{token}"'.encode(), text.encode(), 1)
    return answer
