"""Sentences that outlive their request: stored in English, and shown in the reader's language."""

import re
from collections.abc import Callable
from typing import Any

from django.db import models
from django.utils import translation

from marketops.i18n.messages import Message, decode, encode, in_active_language
from marketops.i18n.phrasebook import phrasebook

LEADING_LABEL = re.compile(r"(.+?)(?=: | · | #)")
TEXT_WITHOUT_CODE = "split_part(%(expressions)s, chr(31), 1)"


def in_english() -> translation.override:
    return translation.override("en")


def in_portuguese() -> bool:
    return (translation.get_language() or "").startswith("pt")


def stored(text: str) -> str:
    """A sentence of ours, worded in the request's language, as it is in English."""
    if not (text and in_portuguese()):
        return text
    with in_english():
        return in_readers_language(text)


def shown(text: str) -> str:
    """A sentence of ours that is stored in English, in the reader's language."""
    if not (text and in_portuguese()):
        return text
    with_label = labelled(text)
    return with_label if with_label != text else in_readers_language(text)


def in_readers_language(text: str) -> str:
    """A sentence of ours, in whichever language it was written."""
    if isinstance(text, Message):
        return in_active_language(text)
    return phrasebook(to_english=not in_portuguese()).translate(text)


def labelled(text: str) -> str:
    """A record's stored name, such as `Dividend · PETR4`, with its label translated."""
    if isinstance(text, Message):
        return in_active_language(text)
    label = LEADING_LABEL.match(text)
    return translation.gettext(label[0]) + text[label.end() :] if label else text


class MessageField(models.TextField[str, str]):
    """Text that keeps a `Message`'s code and values. A user's own words are stored as they are."""

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        prepared = super().get_db_prep_save(value, connection)
        return encode(prepared) if isinstance(prepared, str) else prepared

    def from_db_value(self, value: str | None, *_context: Any) -> str | None:
        return value and decode(value)

    def get_lookup(self, lookup_name: str) -> Any:
        """Filters compare the text alone."""
        lookup = super().get_lookup(lookup_name)
        return lookup and (
            lambda column, value: lookup(
                models.Func(column, template=TEXT_WITHOUT_CODE, output_field=self), value
            )
        )

    def deconstruct(self) -> Any:
        # To a migration it is plain text.
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.TextField", arguments, options


class SentenceField(MessageField):
    """Holds only our own sentences, such as a refusal, and always in English."""

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        text = stored(str(getattr(model_instance, self.attname)))
        setattr(model_instance, self.attname, text)
        return text

    def get_prep_value(self, value: Any) -> Any:
        return stored(super().get_prep_value(value))


class MessagesField(models.JSONField[Any, Any]):
    """JSON whose strings keep their codes and values."""

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(_for_each_string(encode, value))

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return _for_each_string(decode, super().from_db_value(value, expression, connection))

    def deconstruct(self) -> Any:
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options


def _for_each_string(change: Callable[[str], str], value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_each_string(change, item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_each_string(change, item) for item in value]
    return change(value) if isinstance(value, str) else value
