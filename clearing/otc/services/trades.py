"""Trades as the platform reports them, and their cancellation."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.domain import instrument_status
from clearing.allocation.models import Side
from clearing.allocation.services.trades import NUMBER_MAX
from clearing.otc import rules
from clearing.otc.domain import allocations, chains, eligibility, pairs, timetable
from clearing.otc.domain.chains import Chain
from clearing.otc.models import (
    Family,
    IntermediationStatus,
    Origin,
    OtcAccount,
    OtcAccountType,
    OtcAsset,
    OtcIntermediation,
    OtcLink,
    OtcPart,
    OtcSide,
    OtcStatus,
    OtcTrade,
    SideStatus,
)
from clearing.registry.models import Instrument
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant
from marketops.db import locks
from marketops.i18n import sentences
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Quantity, Reference, Text, Whole
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.timekeeping import calendars, clock

PRESETS = {
    "own": (OtcAccountType.SL, OtcAccountType.PO),
    "intermediation": (OtcAccountType.SI, OtcAccountType.IN),
}


def _number(label: StrOrPromise, **options: Any) -> Whole:
    return Whole(min_value=1, max_value=NUMBER_MAX, label=label, **options)


class OtcTradeInput(Input):
    seldom_used = (
        "traded_at",
        "buy_offeror",
        "sell_offeror",
        "buy_intermediation",
        "sell_intermediation",
    )

    instrument = Reference(Instrument, label=_("asset"))
    number = _number(_("the platform's trade number"))
    origin = serializers.ChoiceField(Origin.choices, default=Origin.PLATFORM, label=_("origin"))
    price = inputs.Price()
    quantity = Quantity()
    settlement_date = Day(required=False, label=_("settles on"), help_text=_("Today, if left out."))
    traded_at = Instant(required=False, label=_("time"), help_text=_("Now, if left out."))
    buyer = Reference(Participant, label=_("buyer's Front"))
    seller = Reference(Participant, label=_("seller's Front"))
    buy_offeror = Reference(Participant, required=False, label=_("buying offeror"))
    sell_offeror = Reference(Participant, required=False, label=_("selling offeror"))
    buy_self_allocation = serializers.BooleanField(
        default=False, label=_("the buyer self-allocates")
    )
    sell_self_allocation = serializers.BooleanField(
        default=False, label=_("the seller self-allocates")
    )
    buy_intermediation = _number(_("the buyer's intermediation number"), required=False)
    sell_intermediation = _number(_("the seller's intermediation number"), required=False)


@operation("otc_trade.capture", _("Capture a trade"), allowed=supervisors, input=OtcTradeInput)
def otc_trade_capture(*, actor: Actor, now: datetime, **given: Any) -> OtcTrade:
    """A side that its flags cannot allocate stays unallocated, and its note says why."""
    locks.hold(locks.Lock.OTC)
    today = clock.business_date(now)
    terms = {name: value for name, value in given.items() if not name.startswith(("buy_", "sell_"))}
    trade = OtcTrade(
        date=today,
        limits=timetable.limits_on(today),
        **{"traded_at": now, "settlement_date": today, **terms},
    )
    _check_trade(trade, now)
    trade.due_at = timetable.check(trade, now)
    trade.archive_at = timetable.limit(trade, timetable.LAST[trade.segment])
    trade.save()
    sides = [
        OtcSide(
            trade=trade, side=side, participant=front, offeror=given.get(f"{side}_offeror", front)
        )
        for side, front in ((Side.BUY, trade.buyer), (Side.SELL, trade.seller))
    ]
    for side in sides:
        _check_party(side)
        side.save()
    chains.publish(trade, "captured", now)
    for side in sides:
        _follow_flags(
            side,
            given[f"{side.side}_self_allocation"],
            given.get(f"{side.side}_intermediation"),
            now,
        )
    Chain(trade.pk).review(now)
    pairs.pair_if_ready(trade.pk, now)
    trade.refresh_from_db()
    return trade


def _check_trade(trade: OtcTrade, now: datetime) -> None:
    asset, calendar = (
        OtcAsset.objects.filter(instrument=trade.instrument).first(),
        calendars.exchange(),
    )
    if asset is None:
        raise Refused(
            rules.OTC_5,
            _("%(symbol)s is not admitted to Balcão.") % {"symbol": trade.instrument},
            field="instrument",
        )
    if asset.restricted_efforts:
        raise Refused(
            rules.OTC_4,
            _("An asset from a restricted-efforts offering is not allocated here."),
            field="instrument",
        )
    instrument_status.check_not_ended([trade.instrument], trade.date, rules.OTC_5, "instrument")
    trade.segment = asset.segment
    if (
        not calendar.is_business_day(trade.date)
        or clock.business_date(trade.traded_at) != trade.date
        or trade.traded_at > now
    ):
        raise Refused(
            rules.OTC_5, _("A trade is captured later on its own business day."), field="traded_at"
        )
    if trade.settlement_date < trade.date or not calendar.is_business_day(trade.settlement_date):
        raise Refused(
            rules.OTC_5, _("It settles on a business day, from today on."), field="settlement_date"
        )
    if OtcTrade.objects.filter(date=trade.date, origin=trade.origin, number=trade.number).exists():
        raise Conflict(
            _("Today's trade number %(number)d is already captured.") % {"number": trade.number},
            field="number",
        )


def _check_party(side: OtcSide) -> None:
    field = "buyer" if side.side == Side.BUY else "seller"
    for party, family in ((side.participant, Family.FRONT), (side.offeror, None)):
        if not eligibility.has_access(party.pk, family, side.trade.segment):
            detail = _("Participant %(code)s is not registered and enabled for this.")
            raise Refused(rules.OTC_5, detail % {"code": party.code}, field=field)
    if side.trade.origin == Origin.VOICE and not _links(side).exists():
        raise Refused(
            rules.OTC_4, _("A Voice trade needs a party with an active Front link."), field=field
        )


def _links(side: OtcSide) -> QuerySet[OtcLink]:
    return eligibility.active_links(Family.FRONT).filter(
        participant=side.participant_id, offeror=side.offeror_id
    )


def _follow_flags(side: OtcSide, to_own: bool, number: int | None, now: datetime) -> None:
    if not (to_own or number):
        return
    presets = _links(side).filter(
        preset=True, account__type__in=PRESETS["own" if to_own else "intermediation"]
    )
    link = next((each for each in presets if each.account.segment == side.trade.segment), None)
    if to_own and number:
        _leave(side, _("It is flagged for both self-allocation and intermediation."), now)
    elif link is None:
        _leave(side, _("There is no preset account for it."), now)
    elif number:
        _intermediate(side, link.account, number, now)
    else:
        back = eligibility.back_of(link.account, side, is_preset=True)
        allocations.allocate(
            side,
            [OtcPart(side=side, account=link.account, back_id=back, quantity=side.trade.quantity)],
            now,
        )
        if link.confirms:
            allocations.confirm(side, now)


def _intermediate(side: OtcSide, account: OtcAccount, number: int, now: datetime) -> None:
    """The second trade with a number joins the first."""
    try:
        with transaction.atomic():
            intermediation, _created = OtcIntermediation.objects.get_or_create(
                participant=side.participant,
                date=side.trade.date,
                number=number,
                defaults={"account": account},
            )
            if (
                intermediation.status != IntermediationStatus.PENDING
                or len(intermediation.trades) > 1
                or intermediation.account != account
            ):
                raise Refused(
                    rules.OTC_7,
                    _("Intermediation number %(number)d is already used.") % {"number": number},
                )
            for first in intermediation.sides.select_related("trade"):
                timetable.check(first.trade, now)
            allocations.intermediate(intermediation, side, now, is_preset=True)
    except Refused as refused:
        if refused.rule == rules.OTC_5:
            raise
        side.refresh_from_db()
        _leave(side, refused.detail, now)


def _leave(side: OtcSide, why: StrOrPromise, now: datetime) -> None:
    side.note = concat(sentences.stored(str(why)), f" ({rules.OTC_7.id})")
    side.save(update_fields=["note"])
    allocations.publish(side, SideStatus.UNALLOCATED, now)


class OtcReasonInput(Input):
    reason = Text(label=_("reason"))


def _can_be_cancelled(trade: OtcTrade, actor: Actor) -> bool:
    return not (trade.closed or trade.cancelled_in_trading or trade.status == OtcStatus.CANCELLED)


@operation(
    "otc_trade.cancel",
    _("Cancel the trade"),
    allowed=supervisors,
    input=OtcReasonInput,
    target="trade",
    offered=_can_be_cancelled,
    shows_reason=True,
)
def otc_trade_cancel(*, actor: Actor, now: datetime, trade: OtcTrade, reason: str) -> OtcTrade:
    """As the trading system reports it. If both sides have confirmed, the trade stands here."""
    cut_offs.check_limit(now, trade.due_at, rules.OTC_20)
    if not _can_be_cancelled(trade, actor):
        raise Conflict(_("This trade is already cancelled."))
    if trade.sides.exclude(status=SideStatus.CONFIRMED).exists():
        chains.set_status(trade, OtcStatus.CANCELLED, now)
        for side in Side:
            allocations.clear(trade.sides.get(side=side), now)
    else:
        trade.cancelled_in_trading = True
        trade.save(update_fields=["cancelled_in_trading"])
        chains.publish(trade, "cancelled_in_trading", now)
    return trade
