"""Asking for an ex-pit trade, and registering it on its day."""

from datetime import date, datetime
from typing import Any

from rest_framework import serializers

from clearing.allocation.domain import capture
from clearing.allocation.models import Side
from clearing.commodities import rules
from clearing.commodities.domain import ex_pit
from clearing.commodities.models import ExPitPurpose, ExPitStatus, ExPitTrade
from clearing.derivatives.domain import quotes
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Instrument, documents
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.approvals.models import Silence
from marketops.approvals.procedures import Party
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Price, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Invalid, Refused
from marketops.timekeeping import calendars, clock

BROKERS = supervisors_or(Role.PNP)


class PartyDocument(Text):
    def to_internal_value(self, data: Any) -> str:
        document = documents.compact(super().to_internal_value(data))
        try:
            documents.kind_of(document)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error
        return document


class ExPitInput(Input):
    example = {
        "instrument": "ICFH26",
        "documents": "Forward contract 2026/114",
        "seller_document": "11144477735",
    }

    instrument = Reference(Instrument)
    purpose = serializers.ChoiceField(ExPitPurpose.choices, label=_("purpose"))
    price = Price()
    quantity = Quantity()
    buy_account = AnyAccount(label=_("buyer's account"))
    sell_account = AnyAccount(label=_("seller's account"))
    documents = Text(label=_("forward contract and papers"))
    buyer_document = PartyDocument(
        label=_("buyer's document"), help_text=_("As it stands in the forward contract.")
    )
    seller_document = PartyDocument(
        label=_("seller's document"), help_text=_("As it stands in the forward contract.")
    )
    date = Day(
        source="day",
        required=False,
        label=_("trade date"),
        help_text=_("The first that is still in time, if left out."),
    )


@operation("ex_pit.request", _("Ask for an ex-pit trade"), allowed=BROKERS, input=ExPitInput)
def ex_pit_request(
    *, actor: Actor, now: datetime, day: date | None = None, **terms: Any
) -> ExPitTrade:
    """The other broker agrees, and the house accepts the papers. Rejected ones are sent anew."""
    deal = ExPitTrade(date=_trade_date(day, now), **terms)
    deal.closes_at = ex_pit.session_end(deal.date)
    _check_terms(deal)
    brokers = {Side.BUY: deal.buy_account.participant, Side.SELL: deal.sell_account.participant}
    if not any(actor.acts_for(each.pk) for each in brokers.values()):
        raise Forbidden(_("One of the two accounts must be yours."))
    for side, broker in brokers.items():
        capture.check_broker(broker, f"{side}_account")
        if actor.acts_for(broker.pk):
            ex_pit.check_client(deal, side)
    Headroom(actor.participant_id).take(deal.instrument, deal.quantity, deal.price)
    deal.save()
    consents = [
        Party(broker, side, deal.closes_at, Silence.REJECT)
        for side, broker in brokers.items()
        if broker != actor.participant
    ]
    ex_pit.CONSENTS.start(
        deal,
        actor=actor,
        now=now,
        summary=concat(_("Ex-pit trade"), f" {deal}: {deal.quantity} {deal.instrument}"),
        stages=[consents, [Party(None, "house", deal.closes_at, Silence.REJECT)]],
    )
    return deal


def _trade_date(asked: date | None, now: datetime) -> date:
    calendar = calendars.exchange()
    eve = calendar.on_or_after(clock.business_date(now))
    first = calendar.shift(eve, 1 if now <= ex_pit.session_end(eve) else 2)
    if asked and not calendar.is_business_day(asked):
        raise Invalid(_("%(day)s is not a business day.") % {"day": asked}, field="date")
    if asked and asked < first:
        detail = _("The papers are due by the end of the session before. The first day is %(day)s.")
        raise Refused(rules.MKT_75, detail % {"day": first}, field="date")
    return asked or first


def _check_terms(deal: ExPitTrade) -> None:
    future = deal.instrument
    if not future.is_future or (future.contract and future.contract.is_structured):
        detail = _("An ex-pit trade is in a future, and not in a structured one.")
        raise Refused(rules.MKT_75, detail, field="instrument")
    capture.check_instrument(future, deal.date)
    if future.is_agricultural and deal.purpose == ExPitPurpose.ARBITRAGE:
        detail = _("An agricultural future takes no ex-pit trade for arbitrage.")
        raise Refused(rules.MKT_75, detail, field="purpose")
    if deal.buyer_document == deal.seller_document:
        detail = _("A forward contract has two different parties.")
        raise Refused(rules.MKT_75, detail, field="seller_document")


def _is_approved(deal: ExPitTrade, actor: Actor) -> bool:
    return deal.status == ExPitStatus.APPROVED


@operation(
    "ex_pit.register", _("Register it"), allowed=BROKERS, target="deal", offered=_is_approved
)
def ex_pit_register(*, actor: Actor, now: datetime, deal: ExPitTrade) -> ExPitTrade:
    """Either broker does, in the regular session of its trade date. No book or tunnel applies."""
    if not _is_approved(deal, actor):
        detail = _("Only an approved ex-pit trade is registered. This one stands as: %(status)s.")
        raise Refused(rules.MKT_75, detail % {"status": deal.get_status_display()})
    if clock.business_date(now) != deal.date:
        raise Refused(rules.MKT_75, _("It is registered on %(day)s.") % {"day": deal.date})
    quotes.check_in_session(now, rules.MKT_75)
    cut_offs.check_limit(now, deal.closes_at, rules.MKT_75)
    ex_pit.register(deal, now)
    return deal
