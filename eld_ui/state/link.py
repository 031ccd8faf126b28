"""A shared link: the case in its file format, the method and the view, packed after the # of a URL."""

import base64
import json
import zlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eld_core.formats.bounded_json import SEVERAL_CASES, JsonLimitError, parse_json
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.model.memory import reserve_memory
from eld_ui import Json
from eld_ui.state.settings import known_settings

# A release that reads only v1 would show wrong numbers without the origin or the pins, so those make it v2.
PREFIX, PREFIX_WITH_MORE_CASES = "#v1.", "#v2."
MAX_LINK_LENGTH = 2_000_000  # Chromium's limit on a URL
MAX_UNPACKED_BYTES = 10_000_000
_MOST_COMPRESSION = 1_032  # that zlib can reach
_MOST_PINS = 2


class Pin(NamedTuple):
    name: str
    case: Case


@dataclass(frozen=True)
class Link:
    case: Case
    settings: Json
    view: str
    controls: Json  # the values of the view's own controls, by element id
    run: bool = False  # the sender asked for the view's full run, so the reader's starts by itself
    origin: Case | None = None  # the case as it was opened, if the view compares with it
    pins: dict[str, Pin] = field(default_factory=dict)  # by the id of the control that chooses each
    no_demand: bool = False  # the sender of a day had given no demand for the single hour
    lesson: Json | None = None  # a step of a lesson, or a lecturer's question: see shell/lesson.py

    def packed_pins(self) -> Json:
        return {
            control: {"name": name, "case": case.to_dict()} for control, (name, case) in self.pins.items()
        }


def pack_link(link: Link) -> str:
    origin = link.origin.to_dict() if link.origin and link.origin != link.case else None
    optional: Json = {
        "run": link.run,
        "origin": origin,
        "pins": link.packed_pins(),
        "no_demand": link.no_demand,
        "lesson": link.lesson,
    }
    content: Json = {
        "case": link.case.to_dict(),
        "settings": link.settings,
        "view": link.view,
        "controls": link.controls,
    }
    content |= {key: value for key, value in optional.items() if value}
    prefix = PREFIX_WITH_MORE_CASES if origin or link.pins else PREFIX
    text = json.dumps(content, separators=(",", ":")).encode()
    packed = zlib.compress(text, 9)
    fragment = prefix + base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(fragment) > MAX_LINK_LENGTH or len(text) >= MAX_UNPACKED_BYTES:
        raise CaseError("This is too much for a link. Send the report, or the case as a file, instead.")
    return fragment


def unpack_link(fragment: str) -> Link:
    if not fragment.startswith((PREFIX, PREFIX_WITH_MORE_CASES)):
        raise CaseError("This link was made by a newer release of Dispatch Lab. Open it with that one.")
    if len(fragment) > MAX_LINK_LENGTH:
        raise CaseError(f"This link is longer than the limit of {MAX_LINK_LENGTH:,} characters.")
    damaged = CaseError("This link is damaged or cut short. Ask for it again, and copy all of it.")
    unpacker = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(fragment[len(PREFIX) :] + "==")
        reserve_memory(4 * min(_MOST_COMPRESSION * len(packed), MAX_UNPACKED_BYTES))
        text = unpacker.decompress(packed, MAX_UNPACKED_BYTES)
        content = parse_json(text.decode(), SEVERAL_CASES) if unpacker.eof else None
    except JsonLimitError:
        raise
    except (ValueError, zlib.error):
        raise damaged from None
    if len(text) >= MAX_UNPACKED_BYTES:
        raise CaseError(f"This link unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
    if not isinstance(content, dict):
        raise damaged
    return Link(
        case=Case.from_dict(content.get("case")),
        settings=known_settings(content.get("settings")),
        view=str(content.get("view"))[:40],
        controls=plain_controls(content.get("controls")),
        run=content.get("run") is True,
        origin=Case.from_dict(content["origin"]) if "origin" in content else None,
        pins=read_pins(content.get("pins", {})),
        no_demand=content.get("no_demand") is True,
        lesson=content.get("lesson"),
    )


def read_pins(given: Any) -> dict[str, Pin]:
    few = isinstance(given, dict) and len(given) <= _MOST_PINS
    if not (few and all(isinstance(pin, dict) for pin in given.values())):
        raise CaseError("The scenarios in this link are damaged. Ask for it again.")
    return {
        control: Pin(str(pin.get("name")), Case.from_dict(pin.get("case"))) for control, pin in given.items()
    }


def plain_controls(given: object) -> Json:
    """Text, numbers and flat lists of those: nothing that Dash could take for a component."""

    def plain(value: object) -> bool:
        return value is None or isinstance(value, str | int | float)

    found = given if isinstance(given, dict) else {}
    return {
        name: value
        for name, value in found.items()
        if plain(value) or (isinstance(value, list) and all(map(plain, value)))
    }
