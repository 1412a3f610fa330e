"""Between the plain notation of services and the reader's own numbers and dates."""

import re

from django.utils import formats
from rest_framework import serializers

from marketops.api.outputs import AnyField
from marketops.i18n import notation
from marketops.i18n.messages import gettext as _

# What a user typed is quoted, and stays as typed.
QUOTE_DATE_OR_DECIMAL = re.compile(
    r"(?<!\w)'[^']*'"
    r"|(?<![\w-])(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?![\w-])"
    r"|(?<![\w.,])(?P<whole>\d+)\.(?P<decimals>\d{2,})(?![\w-]|[.,]\d)"
)
# Nobody writes 1.5 as 1.500, so that is probably a thousand in the other language's notation.
THOUSANDS_OR_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{2}0")


def decimal_mark() -> str:
    return str(formats.get_format("DECIMAL_SEPARATOR"))


def is_brazilian() -> bool:
    return decimal_mark() == ","


def sentence(text: object) -> str:
    """A service's sentence, with its amounts and dates as the reader writes them."""
    return QUOTE_DATE_OR_DECIMAL.sub(_brazilian, str(text)) if is_brazilian() else str(text)


def _brazilian(found: re.Match[str]) -> str:
    if found["year"]:
        return f"{found['day']}/{found['month']}/{found['year']}"
    if found["whole"]:
        return f"{int(found['whole']):,}".replace(",", ".") + f",{found['decimals']}"
    return found[0]


def is_number(field: AnyField) -> bool:
    return isinstance(field, serializers.IntegerField) or _takes_decimals(field)


def _takes_decimals(field: AnyField) -> bool:
    return isinstance(field, serializers.DecimalField) or getattr(field, "takes_decimals", False)


def to_type(field: AnyField, plain: str) -> str:
    """A value as its control must hold it, for `typed` to give it back."""
    if not _takes_decimals(field):
        return plain
    if THOUSANDS_OR_DECIMALS.fullmatch(plain):
        plain = plain[:-1]
    return plain.replace(".", decimal_mark())


def typed(field: AnyField, text: str) -> str:
    """What was typed, in plain notation. A number that could be read two ways is refused."""
    if isinstance(field, serializers.DateField | serializers.DateTimeField):
        return notation.plain_date(text.strip()) if is_brazilian() else text
    if not is_number(field):
        return text
    text, mark = text.strip(), decimal_mark()
    if mark in text and THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise serializers.ValidationError(
            _("%(typed)r could mean %(whole)s or %(decimal)s. Type the one that you mean.")
            % {"typed": text, "whole": text.replace(mark, ""), "decimal": text[:-1]}
        )
    other = notation.OTHER_MARK[mark]
    return notation.plain_number(text, mark) or notation.plain_number(text, other) or text
