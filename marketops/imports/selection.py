"""The option `list`: which instruments of a file of quotes get a book."""

import re
from dataclasses import dataclass
from typing import Any, Self

from rest_framework import serializers

from marketops.i18n.messages import gettext as _
from marketops.inputs import quoted
from marketops.problems import Invalid

ALL = ("ALL", "TODOS")
CHARACTERS_MAX = 200_000


@dataclass(frozen=True)
class Selection:
    """With neither field, it is all of them."""

    most_traded: int | None = None
    tickers: tuple[str, ...] = ()

    @classmethod
    def read(cls, text: str) -> Self:
        words = re.findall(r"[^,;\s]+", text.upper())
        if len(words) == 1 and words[0] in ALL:
            return cls()
        if len(words) == 1 and re.fullmatch(r"[1-9][0-9]{0,8}", words[0]):
            return cls(most_traded=int(words[0]))
        # Every ticker has a letter, so "1.000" and "1,000" are not taken for tickers.
        if words and all(re.search("[A-Z]", word) and word not in ALL for word in words):
            return cls(tickers=tuple(dict.fromkeys(words)))
        detail = _(
            "%(text)s does not say what to list. Give all, a number above zero without "
            "separators, or tickers with commas between them."
        )
        raise Invalid(detail % {"text": quoted(text)}, field="list")


class SelectionText(serializers.CharField):
    """It is checked at once but stays text, since a job stores its options as JSON."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=CHARACTERS_MAX, **options)

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        try:
            Selection.read(text)
        except Invalid as invalid:
            raise serializers.ValidationError(invalid.detail) from invalid
        return text
