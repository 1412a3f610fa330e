"""Translated text that remembers its code and its values, so that it can be worded again.

Import gettext's functions from here. A code is a digest of the English template. A reworded
template gets a new code, and `make messages` keeps the old one's translation for stored rows.
"""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from gettext import GNUTranslations
from hashlib import sha256
from pathlib import Path
from typing import Any

from django.utils import translation
from django.utils.functional import lazy

CATALOGUE = Path(__file__).parents[1] / "locale/pt_BR/LC_MESSAGES/django.mo"
PLACEHOLDER = re.compile(r"%\((\w+)\)[.0-9]*([sdfr])")
# What stands between a context and its text in a catalogue, and between a stored text and its code.
AFTER_CONTEXT, BEFORE_CODE = "\x04", "\x1f"

# Literal text; a list of parts; or {"code", "values"?, "lower"?}, whose values are parts too.
Parts = str | list[Any] | dict[str, Any]


class Message(str):
    parts: Parts

    def __str__(self) -> str:
        return self

    def __mod__(self, values: Any) -> str:
        text = super().__mod__(values)
        if not (isinstance(values, Mapping) and isinstance(self.parts, dict)):
            return text
        # Only the values that it shows are kept: the others may be a competitor's figures.
        shown = {
            found[1]: _parts_of(values[found[1]]) if found[2] == "s" else found[0] % values
            for found in PLACEHOLDER.finditer(self)
        }
        return _message(text, {**self.parts, "values": shown})

    def lower(self) -> str:
        text = super().lower()
        return (
            _message(text, {**self.parts, "lower": True}) if isinstance(self.parts, dict) else text
        )


def gettext(english: str) -> str:
    return _message(translation.gettext(english), {"code": code_of(english)})


def pgettext(context: str, english: str) -> str:
    code = code_of(f"{context}{AFTER_CONTEXT}{english}")
    return _message(translation.pgettext(context, english), {"code": code})


gettext_lazy, pgettext_lazy = lazy(gettext, str), lazy(pgettext, str)


def concat(*parts: object) -> str:
    """In place of `+` or an f-string, which would lose the codes. Plain text stays as it is."""
    return _message("".join(map(str, parts)), [_parts_of(each) for each in parts])


def join(parts: Iterable[object]) -> str:
    """With spaces between them."""
    return concat(*[each for part in parts for each in (" ", part)][1:])


def in_active_language(message: Message) -> str:
    """A code that the catalogue lacks leaves the message as it is."""
    try:
        return _message(_worded(message.parts), message.parts)
    except KeyError:
        return message


def encode(text: str) -> str:
    """For a column: the text, which SQL can read as it is, and then its code and values."""
    if text and isinstance(text, Message):
        return text + BEFORE_CODE + json.dumps(text.parts, separators=(",", ":"))
    # A user's own separator must not pass for ours.
    return f"{text}{BEFORE_CODE}null" if BEFORE_CODE in text else text


def decode(stored: str) -> str:
    text, found, code = stored.rpartition(BEFORE_CODE)
    # Rows from before there were codes may hold any text.
    with suppress(ValueError):
        if found and code.startswith(("{", "[", "null")):
            return _message(text, parts) if (parts := json.loads(code)) else text
    return stored


@cache
def code_of(english: str) -> str:
    return sha256(english.encode()).hexdigest()[:10]


@cache
def translations() -> dict[str, str]:
    """The Portuguese of each English template. Plurals are left out, and are never stored."""
    with CATALOGUE.open("rb") as file:
        # The standard library has no public way to list a catalogue.
        entries: dict[Any, str] = vars(GNUTranslations(file))["_catalog"]
    return {
        english: text for english, text in entries.items() if english and isinstance(english, str)
    }


@cache
def _templates() -> dict[str, str]:
    return {code_of(english): english for english in translations()}


def _message(text: str, parts: Parts) -> Message:
    message = Message(text)
    message.parts = parts
    return message


def _parts_of(value: object) -> Parts:
    text = str(value)
    return text.parts if isinstance(text, Message) else text


def _worded(parts: Parts) -> str:
    if not isinstance(parts, dict):
        return parts if isinstance(parts, str) else "".join(map(_worded, parts))
    context, _found, english = _templates()[parts["code"]].rpartition(AFTER_CONTEXT)
    text = translation.pgettext(context, english) if context else translation.gettext(english)
    if "values" in parts:
        values = {name: _worded(value) for name, value in parts["values"].items()}
        text = PLACEHOLDER.sub(r"%(\1)s", text) % values
    return text.lower() if parts.get("lower") else text
