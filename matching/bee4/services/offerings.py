"""Direct offerings: bids, pricing and allocation."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.custody.models import LockPurpose
from clearing.notices.domain import bidding
from clearing.notices.domain import parameters as notice_parameters
from clearing.registry.domain import delisting
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Percent, Quantity, Reference
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import clock
from matching.bee4 import rules
from matching.bee4.domain import cycles, direct_offerings, rulebook, settlements, wallets
from matching.bee4.models import (
    Bid,
    BidStatus,
    Certification,
    Offering,
    OfferingStatus,
    TokenSettlement,
)
from matching.services.controls import BROKERS
from matching.services.halts import ReasonInput

BAND_MAX = Decimal(15)
LEEWAY = Decimal(15)
CANCELLING_ENDS = timedelta(hours=notice_parameters.CANCELLING_ENDS.default)
SETTLEMENT_DAYS_MAX = 5


def _rate(label: StrOrPromise, **options: Any) -> Percent:
    return Percent(most=1000, required=False, label=label, **options)


def _check_near(
    value: Decimal | int, base: Decimal | int, reach: Decimal, rule: Rule, field: str
) -> None:
    if abs(Decimal(value) - base) * 100 > base * reach:
        low, high = (decimal_text(base * (100 + sign * reach) / 100) for sign in (-1, 1))
        raise Refused(
            rule,
            _("It must be from %(low)s to %(high)s.") % {"low": low, "high": high},
            field=field,
        )


def _check_figure(
    offering: Offering, price: Decimal | None, rate: Decimal | None, reach: Decimal, rule: Rule
) -> None:
    name, given, other = (
        ("price", price, rate) if offering.base_rate is None else ("rate", rate, price)
    )
    if given is None or other is not None:
        raise Refused(
            rules.BEE_25, _("This offering goes by %(name)s alone.") % {"name": name}, field=name
        )
    _check_near(given, offering.base_rate or offering.base_price, reach, rule, name)


class OfferingInput(Input):
    instrument = Reference(Instrument, among=assets)
    account = Reference(Account, label=_("offeror's wallet"))
    base_quantity = Quantity(label=_("base quantity"))
    base_price = inputs.Price(label=_("base price"))
    base_rate = _rate(
        _("base rate"),
        help_text=_("For fixed income that is bid by rate, and paid at the base price."),
    )
    band = Percent(default=BAND_MAX, label=_("band for bids, %"))
    ends_at = Instant(label=_("ends at"))
    professionals_only = serializers.BooleanField(
        default=False, label=_("for professional investors only")
    )
    most_per_investor = Quantity(required=False, label=_("most for one investor"))


@operation("offering.open", _("Open an offering"), allowed=supervisors, input=OfferingInput)
def offering_open(*, actor: Actor, now: datetime, **terms: Any) -> Offering:
    """The base quantity must be in the offeror's wallet, and is blocked there."""
    offering = Offering(**terms)
    instrument = offering.instrument
    rulebook.check_kind(instrument, rules.BEE_25)
    delisting.check_listed([instrument], rules.BEE_25, "instrument")
    if offering.base_rate is not None and not (instrument.fixed_income and offering.base_rate):
        raise Refused(
            rules.BEE_25,
            _("Only fixed income is bid by rate, and the rate is above zero."),
            field="base_rate",
        )
    if offering.band > BAND_MAX:
        raise Refused(rules.BEE_26, _("The band is 15 percent at most."), field="band")
    if offering.most_per_investor and not offering.professionals_only:
        raise Refused(
            rules.BEE_29,
            _("Only an offering for professional investors may have this."),
            field="most_per_investor",
        )
    if offering.ends_at <= now:
        raise Invalid(_("That time has passed."), field="ends_at")
    wallets.check_wallet(offering.account, rules.BEE_25)
    rulebook.tokenise(instrument)
    offering.save()
    wallets.block(
        LockPurpose.OFFERING,
        offering.pk,
        offering.account_id,
        instrument,
        offering.base_quantity,
        rules.BEE_25,
    )
    _announce(offering, now, ends_at=offering.ends_at)
    return offering


def _is_open(offering: Offering, actor: Actor | None = None) -> bool:
    return offering.status == OfferingStatus.OPEN


def _check_open(offering: Offering, rule: Rule) -> None:
    if not _is_open(offering):
        raise Refused(
            rule,
            _("This offering is over: %(status)s.") % {"status": offering.get_status_display()},
        )


def _announce(offering: Offering, now: datetime, **more: Any) -> None:
    feed.announce(
        now,
        f"offering.{offering.status}",
        {"id": offering.pk, "instrument": offering.instrument.symbol, **more},
    )


class BidInput(Input):
    offering = Reference(Offering)
    account = Reference(Account, label=_("wallet"))
    quantity = Quantity()
    price = inputs.Price(required=False)
    rate = _rate(_("rate"))
    professional = serializers.BooleanField(
        default=False, label=_("the investor is a professional one")
    )


@operation("bid.enter", _("Enter a bid"), allowed=BROKERS, input=BidInput)
def bid_enter(
    *,
    actor: Actor,
    now: datetime,
    offering: Offering,
    account: Account,
    professional: bool,
    **terms: Any,
) -> Bid:
    offering = locks.row(Offering, offering.pk)
    _check_open(offering, rules.BEE_25)
    cut_offs.check_limit(now, offering.ends_at, rules.BEE_25)
    wallets.check_access(account.participant_id)
    if not Certification.objects.filter(
        participant=account.participant_id, certified=True
    ).exists():
        raise Refused(rules.BEE_25, _("This broker is not certified to bid in offerings."))
    wallets.check_wallet(account, rules.BEE_25)
    if offering.professionals_only and not professional:
        raise Refused(
            rules.BEE_29,
            _("This offering is for professional investors only."),
            field="professional",
        )
    bid = Bid(offering=offering, account=account, at=now, **terms)
    _check_figure(offering, bid.price, bid.rate, offering.band, rules.BEE_26)
    bid.save()
    _publish(bid, now)
    return bid


def _publish(bid: Bid, now: datetime) -> None:
    data = {"id": bid.pk, "offering": bid.offering_id, "filled_quantity": bid.filled_quantity}
    feed.publish(now, f"bid.{bid.status}", bid.account.participant_id, data)


def _end(bid: Bid, status: BidStatus, now: datetime) -> None:
    bid.status = status
    bid.save(update_fields=["status", "filled_quantity"])
    _publish(bid, now)


@operation(
    "bid.cancel",
    _("Cancel the bid"),
    allowed=BROKERS,
    target="bid",
    offered=lambda bid, actor: bid.status == BidStatus.OPEN,
)
def bid_cancel(*, actor: Actor, now: datetime, bid: Bid) -> Bid:
    if bid.status != BidStatus.OPEN:
        raise Conflict(_("This bid is no longer open."))
    cut_offs.check_limit(now, bidding.last_cancellation(bid.offering.ends_at, now), rules.BEE_30)
    _end(bid, BidStatus.CANCELLED, now)
    return bid


@operation(
    "offering.interrupt",
    _("Interrupt"),
    allowed=supervisors,
    input=ReasonInput,
    target="offering",
    offered=_is_open,
)
def offering_interrupt(*, actor: Actor, now: datetime, offering: Offering, reason: str) -> Offering:
    _check_open(offering, rules.BEE_30)
    wallets.unblock(LockPurpose.OFFERING, offering.pk)
    for bid in offering.bids.filter(status=BidStatus.OPEN).select_related("account"):
        _end(bid, BidStatus.CANCELLED, now)
    offering.status = OfferingStatus.INTERRUPTED
    offering.save(update_fields=["status"])
    _announce(offering, now, reason=reason)
    return offering


class PricingInput(Input):
    price = inputs.Price(required=False, label=_("final price"))
    rate = _rate(_("final rate"))
    quantity = Quantity(label=_("final quantity"))
    settlement_date = Day(
        required=False, label=_("settles on"), help_text=_("The next business day, if left out.")
    )


def _may_price(offering: Offering, actor: Actor) -> bool:
    return _is_open(offering) and actor.acts_for(offering.account.participant_id)


@operation(
    "offering.price",
    _("Price and allocate"),
    allowed=BROKERS,
    input=PricingInput,
    target="offering",
    offered=_may_price,
)
def offering_price(
    *,
    actor: Actor,
    now: datetime,
    offering: Offering,
    quantity: int,
    price: Decimal | None = None,
    rate: Decimal | None = None,
    settlement_date: date | None = None,
) -> Offering:
    """By the offeror's broker, once bidding has ended."""
    actor.must_act_for(offering.account.participant_id)
    _check_open(offering, rules.BEE_27)
    if now <= offering.ends_at:
        raise Refused(
            rules.BEE_27,
            _("Bids are taken until %(limit)s.") % {"limit": clock.as_text(offering.ends_at)},
        )
    _check_figure(offering, price, rate, LEEWAY, rules.BEE_27)
    _check_near(quantity, offering.base_quantity, LEEWAY, rules.BEE_27, "quantity")
    day = _settlement_date(clock.business_date(now), settlement_date)
    offering.final_price, offering.final_rate, offering.final_quantity = (
        price or offering.base_price,
        rate,
        quantity,
    )
    wallets.unblock(LockPurpose.OFFERING, offering.pk)
    bids = list(
        offering.bids.filter(status=BidStatus.OPEN)
        .select_related("account__participant", "account__investor")
        .order_by("-price", "rate", "pk")
    )
    fills = direct_offerings.fills(offering)
    for bid in bids:
        bid.filled_quantity = fills.get(bid.pk, 0)
    placed = sum(fills.values())
    if placed * 100 >= offering.base_quantity * (100 - LEEWAY):
        _place(offering, [bid for bid in bids if bid.filled_quantity], day, now)
    else:
        offering.status = OfferingStatus.FAILED
    for bid in bids:
        bid.filled_quantity *= offering.status == OfferingStatus.PRICED
        _end(bid, BidStatus.FILLED if bid.filled_quantity else BidStatus.UNFILLED, now)
    offering.save()
    _announce(
        offering,
        now,
        **{
            name: getattr(offering, name)
            for name in ("final_price", "final_rate", "placed", "raised", "investors")
        },
    )
    return offering


def _settlement_date(today: date, asked: date | None) -> date:
    calendar = cycles.calendar()
    day, last = asked or calendar.shift(today, 1), calendar.shift(today, SETTLEMENT_DAYS_MAX)
    if not (today < day <= last and calendar.is_business_day(day)):
        raise Refused(
            rules.BEE_32,
            _("It settles on a business day after today, by %(last)s.") % {"last": last},
            field="settlement_date",
        )
    return day


def _place(offering: Offering, filled: Sequence[Bid], day: date, now: datetime) -> None:
    offering.placed = sum(bid.filled_quantity for bid in filled)
    wallets.require_free(offering.account_id, offering.instrument, offering.placed, rules.BEE_27)
    items = [
        TokenSettlement(
            bid=bid,
            instrument=offering.instrument,
            quantity=bid.filled_quantity,
            amount=settlements.amount_of(offering.final_price or ZERO, bid.filled_quantity),
            payer=bid.account.participant,
            payee=offering.account.participant,
            buy_account=bid.account,
            sell_account=offering.account,
            settlement_date=day,
        )
        for bid in filled
    ]
    settlements.schedule(items, now)
    offering.status, offering.settlement_date = OfferingStatus.PRICED, day
    offering.raised = sum((item.amount for item in items), ZERO)
    offering.investors = dict(
        Counter({bid.account.holder: bid.account.category for bid in filled}.values())
    )
