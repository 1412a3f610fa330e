from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.apps import apps
from django.urls import reverse
from django.utils.text import capfirst
from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.api.resources import RESOURCES
from marketops.api.worded import Coded
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells, home, links, parts
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.venue import api
from marketops.venue.holding import target_of
from marketops.venue.models import HeldRequest
from marketops.venue.queries import off_while_live


class Change(NamedTuple):
    label: str
    before: str
    after: str
    differs: bool


def _changes(held: HeldRequest) -> Iterator[Change]:
    fields = RESOURCES[apps.get_model(held.shown_type)].shown_fields
    for name in (each for each in fields if each in held.after):
        before, after = held.before.get(name), held.after[name]
        field = fields[name]
        label = str(capfirst(field.label))
        yield Change(label, _shown(field, before), _shown(field, after), before != after)


def _shown(field: Any, value: Any) -> str:
    """A value that the API wrote, as the record's own page would show it."""
    if value in (None, ""):
        return cells.NOTHING
    if isinstance(value, list):
        item = getattr(field, "child", field)
        return cells.plain([_words(item, each) for each in value])
    if isinstance(
        field, serializers.DecimalField | serializers.DateField | serializers.DateTimeField
    ):
        return cells.plain(field.to_internal_value(value))
    return cells.number(value) if cells.is_amount(field) else cells.plain(_words(field, value))


def _words(field: Any, value: Any) -> Any:
    if isinstance(field, Coded):
        return str(field.label_of(value))
    if isinstance(field, serializers.ChoiceField):
        return str(field.choices.get(value, value))
    return value


def _comparison(actor: Actor, held: HeldRequest) -> dict[str, Any]:
    target = target_of(held)
    return {"changes": list(_changes(held)), "target_url": target and links.page_url(target)}


controls = Pages(
    api.controls,
    ["name", "on", "description"],
    section=Section.HOUSE,
    position=15,
    ordering=["id"],
    intro=_("A venue that handles real money keeps them all on."),
)

held_requests = Pages(
    api.held_requests,
    ["id", "action", "subject", "requested_by", "requested_at", "status"],
    section=Section.HOUSE,
    position=16,
    intro=_("Changes and answers that a control holds until a second supervisor approves them."),
    empty=_("None. A request waits here while dual_control or house_answers is on."),
    filters=["status"],
    allowed=supervisors,
    apart=["before", "after", "data"],
    summary=("venue/changes.html", _comparison),
)
held_requests.show_on(approvals, lambda approval: {"approval": approval.pk})


def _controls_off(actor: Actor, now: datetime) -> parts.Figure | None:
    if not (actor.is_house and (off := off_while_live())):
        return None
    return parts.Figure(_("Controls that are off"), len(off), reverse("controls"), urgent=True)


home.FIGURES[2] = _controls_off
