"""Handing a participant to the sandbox, and setting how it behaves."""

from copy import copy
from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.registry.models import Account, Instrument
from clearing.registry.services.accounts import account_open
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Names, Percent, Reference, Whole
from marketops.operations import Ticket, operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain.rulebooks import RULEBOOKS
from matching.sandbox.models import Answers, Counterparty, Delivers, Pays
from matching.sandbox.services import acting, back_office, turns

OWN_ACCOUNT = "9000"
BOOKS_MAX, DAY_SECONDS = 200, 24 * 3600


class Behaviour(Input):
    seldom_used = (
        *("accounts", "seed", "lending_rate", "late_minutes", "turn_seconds", "reaction_seconds"),
    )

    quotes = Names(
        Instrument,
        required=False,
        max_length=BOOKS_MAX,
        label=_("quotes in"),
        help_text=_("Listed tickers, such as PETR4 VALE3. With none, it only answers and settles."),
    )
    answers = serializers.ChoiceField(Answers.choices, required=False, label=_("answers"))
    delivers = serializers.ChoiceField(Delivers.choices, required=False, label=_("delivers"))
    pays = serializers.ChoiceField(Pays.choices, required=False, label=_("pays"))
    takes = serializers.BooleanField(required=False, label=_("takes liquidity"))
    allocates = serializers.BooleanField(required=False, label=_("allocates"))
    lends = serializers.BooleanField(required=False, label=_("lends what it quotes"))
    accounts = Names(
        Account,
        required=False,
        allow_empty=False,
        max_length=100,
        label=_("accounts"),
        help_text=_("If left out, it opens the account 9000 for itself."),
    )
    seed = Whole(required=False, min_value=-(2**63), max_value=2**63 - 1, label=_("seed"))
    lending_rate = Percent(required=False, label=_("lending rate"))
    late_minutes = Whole(required=False, min_value=1, max_value=24 * 60, label=_("minutes late"))
    turn_seconds = Whole(
        required=False, min_value=1, max_value=DAY_SECONDS, label=_("seconds between turns")
    )
    reaction_seconds = Whole(
        required=False, min_value=1, max_value=DAY_SECONDS, label=_("seconds to react")
    )


class CounterpartyInput(Behaviour):
    example = {"participant": "72"}

    participant = Reference(Participant)

    def get_fields(self) -> dict[str, Any]:
        """A new firm's form shows the model's defaults. A change has none."""
        own = super().get_fields()
        for column in Counterparty._meta.concrete_fields:
            if column.name in own and column.has_default() and column.name != "quotes":
                own[column.name].default = column.default
        return {"participant": own["participant"]} | own


@operation(
    "counterparty.create",
    _("Simulate a firm"),
    allowed=supervisors,
    input=CounterpartyInput,
    finish=acting.once_caught_up,
)
def counterparty_create(
    *, actor: Actor, now: datetime, participant: Participant, **behaviour: Any
) -> Ticket:
    """By default it behaves well. It quotes at once, and then acts as the market clock moves."""
    clock.require_sandbox()
    if Counterparty.objects.filter(participant=participant).exists():
        detail = _("This firm is simulated already. Change its behaviour instead.")
        raise Conflict(detail, field="participant")
    if "accounts" not in behaviour:
        own = Account.objects.filter(participant=participant, number=OWN_ACCOUNT).first()
        terms = {"participant": participant.code, "number": OWN_ACCOUNT}
        behaviour["accounts"] = [own or account_open.commit(actor, terms)]
    firm = Counterparty(participant=participant)
    _set(firm, behaviour, now)
    feed.publish(now, "counterparty.created", None, {"participant": participant.code})
    return acting.ticket_for(firm)


@operation(
    "counterparty.change",
    _("Change"),
    allowed=supervisors,
    input=Behaviour,
    target="firm",
    finish=acting.once_caught_up,
)
def counterparty_change(
    *, actor: Actor, now: datetime, firm: Counterparty, **behaviour: Any
) -> Ticket:
    """It applies at once, also to today's deliveries and payment if they are still to come."""
    before = copy(firm)
    _set(firm, behaviour, now)
    if back_office.is_lender(before) and _lending(before) != _lending(firm):
        back_office.withdraw_offers(before)
    if before.pays != firm.pays == Pays.ON_TIME:
        back_office.tell_bank(firm, now)
    feed.publish(now, "counterparty.changed", None, {"participant": firm.participant.code})
    return acting.ticket_for(firm)


def _lending(firm: Counterparty) -> tuple[Any, ...]:
    return back_office.is_lender(firm), firm.lending_rate, firm.quotes, firm.accounts[0]


def _set(firm: Counterparty, behaviour: dict[str, Any], now: datetime) -> None:
    accounts, quoted = behaviour.pop("accounts", None), behaviour.pop("quotes", None)
    for name, value in behaviour.items():
        setattr(firm, name, value)
    if accounts:
        for account in accounts:
            if account.participant_id != firm.participant_id:
                detail = _("%(name)s is another participant's.") % {"name": account}
                raise Invalid(detail, field="accounts")
        firm.accounts = [account.code for account in accounts]
    if quoted is not None:
        _check_books(firm.participant, quoted)
        firm.quotes = list(dict.fromkeys(each.symbol for each in quoted))
    firm.routine_at = now
    firm.save()
    if quoted is not None:
        turns.follow_quotes(firm, (each.pk for each in quoted), now)
    elif "turn_seconds" in behaviour:
        firm.books.exclude(next_at=None).update(next_at=now)


def _check_books(participant: Participant, instruments: list[Instrument]) -> None:
    if instruments and not participant.has_role(Role.PNP):
        raise Invalid(_("Only a full trading participant (PNP) can quote."), field="quotes")
    for each in instruments:
        if not hasattr(each, "listing"):
            detail = _("%(name)s is not listed at any venue, so it takes no orders.")
            raise Invalid(detail % {"name": each}, field="quotes")
        if each.is_large_lot or not RULEBOOKS[each.listing.venue].is_daily:
            detail = _("%(name)s is a token or a large lot, which simulated firms do not quote.")
            raise Invalid(detail % {"name": each}, field="quotes")


class TurnInput(Input):
    instruments = Names(
        Instrument,
        required=False,
        max_length=BOOKS_MAX,
        label=_("instruments"),
        help_text=_("All that it quotes, if left out."),
    )


@operation(
    "counterparty.turn",
    _("Take a turn now"),
    allowed=supervisors,
    input=TurnInput,
    target="firm",
    offered=lambda firm, actor: bool(firm.quotes),
    finish=acting.once_caught_up,
    journalled=True,
)
def counterparty_turn(
    *, actor: Actor, now: datetime, firm: Counterparty, instruments: list[Instrument] | None = None
) -> Ticket:
    """It renews its quotes, and may trade, without the clock moving."""
    firm = locks.row(Counterparty, firm.pk)
    symbols = [each.symbol for each in instruments or ()] or firm.quotes
    if others := [symbol for symbol in symbols if symbol not in firm.quotes]:
        detail = _("It does not quote %(name)s.") % {"name": others[0]}
        raise Invalid(detail, field="instruments")
    turns.take_now(firm, symbols, now)
    return acting.ticket_for(firm)
