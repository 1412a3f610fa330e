"""A supervisor's actions on one token."""

from datetime import datetime
from typing import Any

from django.db import models
from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Percent, Quantity, Whole
from marketops.operations import Outcome, Ticket, operation
from marketops.parameters import cut_offs
from marketops.records import feed
from matching.bee4 import rules
from matching.bee4.domain import cycles, notices
from matching.bee4.models import NoticeKind, Token
from matching.domain import journal, sessions
from matching.domain.journal import purge
from matching.services.halts import ReasonInput, listing_halt


class SuspensionGround(models.TextChoices):
    BANKRUPTCY = "bankruptcy", _("The issuer's bankruptcy")
    MATERIAL_FACT = "material_fact", _("A material fact, published or imminent")
    ORDER = "order", _("A court's or an authority's order")
    FILING = "filing", _("A filing for bankruptcy or recovery")
    GROUP_BANKRUPTCY = "group_bankruptcy", _("A parent's or subsidiary's bankruptcy")
    DISCLOSURE = "disclosure", _("Faulty or missing disclosure")


class Fault(models.TextChoices):
    TECHNICAL = "technical", _("A technical fault")
    MANIPULATION = "manipulation", _("A manipulative self-trade")
    BREACH = "breach", _("A breach of the rules")


BEFORE_THE_SESSION = {
    "material_fact": _("A material fact"),
    "event": _("An event that adjusts the price"),
}


def _token_after(ticket: dict[str, Any]) -> Outcome:
    done = journal.applied(ticket["commands"])
    return Outcome(Token.objects.get(pk=ticket["id"]), pending=not done)


def _ticket(token: Token, commands: list[int]) -> Ticket:
    return Ticket({"id": token.pk, "commands": commands}, token)


class TokenChange(Input):
    factor = Whole(required=False, min_value=1, max_value=10_000, label=_("reference factor"))
    tunnel = Percent(required=False, label=_("weekly tunnel, %"))
    adjusted_tunnel = Percent(required=False, label=_("adjusted tunnel, %"))
    annual_float = Quantity(required=False, label=_("annual float"))


@operation(
    "token.change",
    _("Change"),
    allowed=supervisors,
    input=TokenChange,
    target="token",
    finish=_token_after,
)
def token_change(*, actor: Actor, now: datetime, token: Token, **changes: Any) -> Ticket:
    """It applies at once, and cancels the orders that a narrower tunnel leaves outside."""
    for name, value in changes.items():
        setattr(token, name, value)
    token.save(update_fields=changes)
    feed.announce(now, "token.changed", {"instrument": str(token), **changes})
    return _ticket(
        token,
        sessions.configure(actor, now, cycles.listings().filter(instrument=token.instrument_id)),
    )


class SuspensionInput(ReasonInput):
    ground = serializers.ChoiceField(SuspensionGround.choices, label=_("ground"))


@operation(
    "token.suspend",
    _("Suspend"),
    allowed=supervisors,
    input=SuspensionInput,
    target="token",
    finish=_token_after,
)
def token_suspend(*, actor: Actor, now: datetime, token: Token, ground: str, reason: str) -> Ticket:
    """Until its listing is resumed."""
    why = f"{SuspensionGround(ground).label}: {reason}"
    halted = listing_halt(
        actor=actor, now=now, listing=token.instrument.listing, reason=why, fault=False
    )
    return _ticket(token, halted.value["commands"])


class PurgeInput(ReasonInput):
    ground = serializers.ChoiceField(
        [*BEFORE_THE_SESSION.items(), *Fault.choices], label=_("ground")
    )


@operation(
    "token.cancel_orders",
    _("Cancel every order"),
    allowed=supervisors,
    input=PurgeInput,
    target="token",
    finish=_token_after,
    locks_target=False,
)
def token_cancel_orders(
    *, actor: Actor, now: datetime, token: Token, ground: str, reason: str
) -> Ticket:
    if ground in BEFORE_THE_SESSION:
        cut_offs.check_limit(now, cycles.current(now).auction_at, rules.BEE_35)
    why = f"{BEFORE_THE_SESSION.get(ground) or Fault(ground).label}: {reason}"
    notices.send(now, NoticeKind.ORDERS_CANCELLED, why, instrument=token.instrument)
    return _ticket(token, purge(actor, [token.instrument.listing], rules.BEE_35.id))
