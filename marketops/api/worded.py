"""Output fields for what is stored in English or as a code, and read in either language."""

from collections.abc import Callable
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from marketops.i18n import sentences


class Translated(serializers.CharField):
    """A stored sentence, translated. `is_ours(row)` is false where a user wrote the text."""

    def __init__(
        self,
        *,
        is_ours: Callable[[Any], bool] = lambda row: True,
        translate: Callable[[str], str] = sentences.shown,
        **options: Any,
    ) -> None:
        super().__init__(**{"read_only": True, **options})
        self.is_ours, self.translate = is_ours, translate

    def get_attribute(self, instance: Any) -> Any:
        text = super().get_attribute(instance)
        return self.translate(text) if text and self.is_ours(instance) else text


class TranslatedValues(serializers.JSONField):
    """An object whose values are stored sentences."""

    def get_attribute(self, instance: Any) -> dict[str, str]:
        texts: Any = super().get_attribute(instance)
        return {key: sentences.shown(text) for key, text in texts.items()}


class Label(str):
    code: str


class Coded(serializers.CharField):
    """A code from an open-ended set. Pages show its label, and the API the code itself."""

    def __init__(self, label_of: Callable[[str], StrOrPromise], **options: Any) -> None:
        super().__init__(read_only=True, **options)
        self.label_of = label_of

    def get_attribute(self, instance: Any) -> Label | None:
        code = super().get_attribute(instance)
        if code is None:
            return None
        label = Label(self.label_of(code))
        label.code = code
        return label

    def to_representation(self, value: str) -> str:
        return value.code if isinstance(value, Label) else value
