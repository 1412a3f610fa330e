"""One value as HTML. Users' text is always escaped."""

import json
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Manager, Model
from django.urls import NoReverseMatch, reverse
from django.utils import formats, timezone
from django.utils.html import conditional_escape, format_html, format_html_join
from django.utils.safestring import SafeString
from rest_framework import serializers

from marketops import rules
from marketops.api.outputs import AnyField, choice_name
from marketops.api.resources import RESOURCES
from marketops.i18n.messages import gettext as _
from marketops.imports import counts
from marketops.inputs import Reference
from marketops.kit import wording
from marketops.money import decimal_text

NOTHING = SafeString('<span class="muted">—</span>')
BADGES = {"status", "side", "state"}
# Fields that hold the product's own sentences, in plain notation.
SENTENCES = {"description", "detail", "summary"}
# Fields that hold a request as it was made, in the API's own names.
PAYLOADS = {"arguments", "changes", "data", "refusal"}


def number(value: int | Decimal) -> SafeString:
    exact = Decimal(decimal_text(value)) if isinstance(value, Decimal) else value
    text = formats.number_format(exact, force_grouping=True)
    return (
        format_html('<span class="negative">{}</span>', text)
        if value < 0
        else conditional_escape(text)
    )


def record_url(model: type[Model], name: object) -> str | None:
    try:
        return reverse(f"{RESOURCES[model].path}-record", args=[name])
    except (KeyError, NoReverseMatch):
        return None


def rule_link(rule_id: str) -> SafeString:
    rule = rules.CATALOGUE.get(rule_id)
    title = rule.text if rule else ""
    return format_html(
        '<a href="{}#{}" title="{}">{}</a>', reverse("rules"), rule_id, title, rule_id
    )


def remark(words: object) -> SafeString:
    return format_html(' <span class="badge remark">{}</span>', words) if words else SafeString()


def is_amount(field: AnyField) -> bool:
    """Numbers that are counted or paid, as against ids."""
    name = field.field_name or ""
    named = name in ("id", "number", "sequence") or name.endswith(("_id", "_order", "_number"))
    return isinstance(field, serializers.IntegerField | serializers.DecimalField) and not named


def cell(field: AnyField, row: Any) -> SafeString:
    value: Any = field.get_attribute(row)
    if isinstance(value, Manager):
        value = list(value.all())
    if value is None or value in ("", [], {}):
        return NOTHING
    if isinstance(field, Reference):
        url = record_url(field.model, value)
        return format_html('<a href="{}">{}</a>', url, value) if url else conditional_escape(value)
    if field.field_name == "awaiting":
        return format_html_join("", "{}", ((_awaited(step),) for step in value))
    if isinstance(field, serializers.ListSerializer):
        return format_html_join(
            "", "<div>{}</div>", ((_inline(field.child, item),) for item in value)
        )
    if isinstance(field, serializers.ChoiceField):
        label = field.choices.get(value, value)
        if field.field_name in BADGES:
            return format_html('<span class="badge {}">{}</span>', value, label)
        return conditional_escape(label)
    if isinstance(field, serializers.ListField) and isinstance(
        field.child, serializers.ChoiceField
    ):
        return plain([choice_name(field.child, item) for item in value])
    if field.field_name in SENTENCES:
        return format_html('<div class="prose">{}</div>', plain(wording.sentence(value)))
    if field.field_name in PAYLOADS:
        return format_html('<div translate="no">{}</div>', plain(value))
    if field.field_name == "counts":
        return plain({counts.label(name): count for name, count in value.items()})
    if field.field_name == "rule":
        return rule_link(value)
    return number(value) if is_amount(field) else plain(value)


def plain(value: object) -> SafeString:
    if isinstance(value, bool):
        return conditional_escape(_("Yes") if value else _("No"))
    if isinstance(value, datetime):
        value = timezone.localtime(value)
    if isinstance(value, date):
        return format_html(
            '<time datetime="{}">{}</time>', value.isoformat(), formats.localize(value)
        )
    if isinstance(value, Decimal):
        return number(value)
    if isinstance(value, Mapping):
        pairs = ((name, plain(item)) for name, item in value.items())
        return format_html_join("", '<div><span class="muted">{}</span> {}</div>', pairs)
    if isinstance(value, list):
        texts = [
            item if isinstance(item, str) else json.dumps(item, ensure_ascii=False)
            for item in value
        ]
        are_sentences = all(text.endswith(".") for text in texts)
        return conditional_escape((" " if are_sentences else ", ").join(texts))
    return NOTHING if value is None else conditional_escape(str(value))


def _awaited(step: Any) -> SafeString:
    silence = _("silence approves") if step.on_silence == "approve" else _("silence rejects")
    return format_html(
        '<div>{}<br>{} <span class="muted">· {}</span></div>',
        f"{step.participant.code} ({step.role_label})" if step.participant else _("The house"),
        plain(step.due_at),
        silence,
    )


def _inline(serializer: Any, item: Any) -> SafeString:
    parts = ((field.label, cell(field, item)) for field in serializer.fields.values())
    return format_html_join(
        " ", '<span class="pair"><span class="muted">{}</span> {}</span>', parts
    )
