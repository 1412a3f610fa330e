"""Sentences that outlive their request: stored in English, and shown in the reader's language.

A stored sentence is recognised by the catalogue's pattern for it, and retold with the same values.
Text that no pattern fits whole is left as it is.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from gettext import GNUTranslations
from pathlib import Path
from typing import Any

from django.db import models
from django.utils import translation
from django.utils.text import capfirst

CATALOGUE = Path(__file__).parent / "locale/pt_BR/LC_MESSAGES/django.mo"

PLACEHOLDER = re.compile(r"%\((\w+)\)[.0-9]*([sdfr])")
# Placeholders that hold a label or a sentence of ours. The others are kept to the letter.
OURS = {"cause", "detail", "kind", "side", "state", "status", "type", "carteira"}
# Only these may run over the end of a sentence.
LONG = {"cause", "detail", "note", "reason"}
BETWEEN_SENTENCES = re.compile(r"(?<=\.)(?: \([A-Z]{3}-[0-9]+\))?(?: |$)")
LEADING_LABEL = re.compile(r"(.+?)(?=: | · | #)")


def in_english() -> translation.override:
    """For wording what will be stored."""
    return translation.override("en")


def stored(text: str) -> str:
    """A sentence of ours, worded in the request's language, as it is in English."""
    return _phrasebook(to_english=True).retell(text) if text and in_portuguese() else text


def shown(text: str) -> str:
    """A stored sentence of ours, in the reader's language."""
    if not (text and in_portuguese()):
        return text
    with_label = labelled(text)
    return with_label if with_label != text else _phrasebook(to_english=False).retell(text)


def in_readers_language(text: str) -> str:
    """A sentence of ours that was kept in its writer's language, whichever that was."""
    return _phrasebook(to_english=not in_portuguese()).retell(text)


def labelled(text: str) -> str:
    """A record's stored name, such as `Dividend · PETR4`, with its label translated."""
    label = LEADING_LABEL.match(text)
    return translation.gettext(label[0]) + text[label.end() :] if label else text


class SentenceField(models.TextField[str, str]):
    """Holds only our own sentences, such as a refusal, and never a user's words."""

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        text = stored(str(getattr(model_instance, self.attname)))
        setattr(model_instance, self.attname, text)
        return text

    def get_prep_value(self, value: Any) -> Any:
        return stored(super().get_prep_value(value))

    def deconstruct(self) -> Any:
        # To a migration it is plain text.
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.TextField", arguments, options


class Phrasebook:
    def __init__(self, pairs: list[tuple[str, str]]) -> None:
        self.fixed = {old: new for old, new in pairs if not PLACEHOLDER.search(old)}
        # The wordiest first, so that a sentence is not taken for a vaguer one.
        open_ended = sorted(
            (pair for pair in pairs if pair[0] not in self.fixed),
            key=lambda pair: -len(PLACEHOLDER.sub("", pair[0])),
        )
        self.patterns = [(_pattern(old), new.replace("%%", "%")) for old, new in open_ended]
        self._recognised = lru_cache(maxsize=4096)(self._sentences)

    def retell(self, text: str) -> str:
        return self._recognised(text) or text

    def _sentences(self, text: str) -> str | None:
        """One or more, each perhaps followed by its rule."""
        if whole := self._sentence(text):
            return whole
        for gap in BETWEEN_SENTENCES.finditer(text):
            if first := self._sentence(text[: gap.start()]):
                rest = text[gap.end() :]
                if (retold := rest and self._recognised(rest)) is not None:
                    return first + gap[0] + retold
        return None

    def _sentence(self, text: str) -> str | None:
        if text in self.fixed:
            return self.fixed[text]
        for pattern, new in self.patterns:
            if found := pattern.fullmatch(text):
                return self._filled(new, found.groupdict())
        return None

    def _filled(self, template: str, values: dict[str, str]) -> str:
        for name in OURS & values.keys():
            # A label may stand in mid-sentence without its capital.
            label = self.fixed.get(str(capfirst(values[name])), "")
            is_lowered = label and values[name].islower()
            values[name] = label.lower() if is_lowered else self.retell(values[name])
        return PLACEHOLDER.sub(lambda placeholder: values[placeholder[1]], template)


def in_portuguese() -> bool:
    return (translation.get_language() or "").startswith("pt")


@cache
def _phrasebook(*, to_english: bool) -> Phrasebook:
    return Phrasebook([(new, old) if to_english else (old, new) for old, new in _translations()])


def _translations() -> Iterator[tuple[str, str]]:
    with CATALOGUE.open("rb") as file:
        # The standard library has no public way to list a catalogue.
        entries: dict[Any, str] = vars(GNUTranslations(file))["_catalog"]
    for english, portuguese in entries.items():
        # The header, plurals and words with a context are never stored sentences.
        if isinstance(english, str) and english and "\x04" not in english:
            yield english, portuguese


def _pattern(template: str) -> re.Pattern[str]:
    literals = [re.escape(text.replace("%%", "%")) for text in PLACEHOLDER.split(template)[::3]]
    groups: list[str] = []
    for name, kind in PLACEHOLDER.findall(template):
        body = "-?[0-9]+" if kind == "d" else ".+" if name in LONG else r"(?:(?![.:] ).)+?"
        is_repeat = any(group.startswith(f"(?P<{name}>") for group in groups)
        groups.append(f"(?P={name})" if is_repeat else f"(?P<{name}>{body})")
    return re.compile("".join(map(str.__add__, literals, [*groups, ""])))
