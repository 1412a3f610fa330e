import re
from decimal import Decimal

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString

from marketops.i18n import sentences
from marketops.kit import cells, wording

register = template.Library()

register.filter("plain", cells.plain)
register.filter("rule_link", cells.rule_link)
register.filter("size", lambda signed: abs(signed))
register.filter("translated", sentences.in_readers_language)
register.filter("sentence", wording.sentence)


@register.filter
def whole_dates(text: str) -> SafeString:
    """A browser would break an ISO date at its hyphens."""
    return SafeString(re.sub(r"\d{4}-\d\d-\d\d", r"<time>\g<0></time>", escape(text)))


@register.filter
def number(value: int | Decimal | str | None) -> SafeString:
    return cells.number(value) if isinstance(value, int | Decimal) else cells.NOTHING
