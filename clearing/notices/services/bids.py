"""Bids in auctions by notice, acceptances of tender offers, and rival bids."""

from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import BLOCKING_CARTEIRAS, Carteira
from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.domain import (
    auctions,
    bidding,
    bids,
    book,
    parameters,
    payments,
    shortfalls,
    tenders,
    terms,
    timetable,
)
from clearing.notices.domain.bidding import Change
from clearing.notices.domain.terms import Entry
from clearing.notices.models import BidStatus, Kind, NoticeBid, NoticeStatus, PublicNotice
from clearing.notices.rules import auctions as rules
from clearing.notices.rules import tenders as tender_rules
from clearing.notices.services import accounts
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account
from marketops import inputs
from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.money import to_cents
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import clock
from marketops.warnings import warn


class BidChangeInput(Input):
    example = {"price": "10.05"}

    quantity = Quantity(required=False)
    price = inputs.Price(required=False)
    deposit_account = AnyAccount(
        required=False, label=_("deposit account"), help_text=_("Where a sale's assets are.")
    )
    carteira = serializers.ChoiceField(
        [(each.value, each.label) for each in (Carteira.FREE, *BLOCKING_CARTEIRAS)],
        required=False,
        label=_("carteira"),
    )


class _BidTerms(Input):
    notice = Reference(PublicNotice)
    account = Reference(Account)
    side = serializers.ChoiceField(
        Side.choices,
        required=False,
        label=_("side"),
        help_text=_("Against the notice's lot, if left out."),
    )
    quantity = Quantity()
    price = inputs.Price(
        required=False, help_text=_("An acceptance is at the offer's price, if left out.")
    )


class NoticeBidInput(_BidTerms, BidChangeInput):
    seldom_used = ("units_held", "has_own_notice")

    units_held = Quantity(
        required=False,
        min_value=0,
        label=_("units already held"),
        help_text=_("By a rival in an OPAC, with its related parties."),
    )
    has_own_notice = serializers.BooleanField(
        default=False, label=_("a rival offer, with its own notice")
    )


@operation("notice_bid.enter", _("Enter a bid"), allowed=accounts.BROKERS, input=NoticeBidInput)
def bid_enter(
    *, actor: Actor, now: datetime, notice: PublicNotice, side: str = "", **given: Any
) -> NoticeBid:
    """A sale's assets are blocked. A tender offer's must first be in its blocking carteira.

    While an OPAC's bidder buys the remaining units, a sale to it is entered in the same way.
    """
    notice = locks.row(PublicNotice, notice.pk)
    if notice.is_offering:
        raise Invalid(_("This is an offering, which takes reservations."), field="notice")
    against_lot = notice.side and (Side.BUY if notice.side == Side.SELL else Side.SELL)
    if not (side := side or against_lot or ""):
        raise Invalid(_("This notice has no lot, so name the side."), field="side")
    bid = NoticeBid(notice=notice, side=side, **given)
    actor.must_act_for(bid.account.participant_id)
    if _sells_the_rest(bid, now):
        bid.notice = notice = tenders.todays_sell_out(notice, now)
        bid.price = notice.price
    else:
        bidding.check_entry(bid, now)
        _check_terms(bid, now)
    home = accounts.check_bidder(notice, bid.account, side, bid.quantity or 0)
    _place(bid, home)
    before = _price_to_beat(notice)
    bids.store(bid, now)
    _cover(bid)
    _announce(bid, "entered", before, now)
    return bid


def _sells_the_rest(bid: NoticeBid, now: datetime) -> bool:
    last = bid.notice.buys_rest_until
    if not last or bid.is_buy:
        return False
    if clock.business_date(now) > last:
        detail = _("The bidder bought the remaining units until %(day)s.") % {"day": last}
        raise Refused(tender_rules.SPC_45, detail)
    if bid.price:
        raise Invalid(_("The bidder pays the offer's final price, updated."), field="price")
    return True


def _check_terms(bid: NoticeBid, now: datetime) -> None:
    notice, is_rival = bid.notice, bid.notice.is_tender and bid.is_buy
    if notice.is_tender and not is_rival:
        bid.price = bid.price or notice.price
    if bid.price:
        accounts.check_tick(notice, bid.price)
    elif not _may_be_incomplete(bid):
        raise Refused(terms.of(notice).rule, _("This bid needs a limit price."), field="price")
    bidding.check_size_and_price(bid)
    Headroom(bid.account.participant_id).take(notice.instrument, bid.quantity or 0, bid.price)
    if is_rival:
        tenders.check_rival(bid, now)
    elif bid.has_own_notice or bid.units_held is not None:
        raise Invalid(_("Only a rival bid in a tender offer has its own notice or units held."))


def _may_be_incomplete(bid: NoticeBid) -> bool:
    return terms.of(bid.notice).entry is Entry.SALES_FIRST and not bid.is_buy


def _place(bid: NoticeBid, home: Account) -> None:
    """Where a sale's assets come from, or a purchase's go."""
    blocking = bid.notice.carteira
    if bid.is_buy:
        if bid.deposit_account or bid.carteira:
            raise Invalid(_("Only a sale names a deposit account and a carteira."))
        bid.deposit_account, bid.carteira = home, Carteira.FREE
    elif not _may_be_incomplete(bid):
        bid.deposit_account = bid.deposit_account or home
        bid.carteira = bid.carteira or blocking or Carteira.FREE
    elif bool(bid.deposit_account) != bool(bid.carteira):
        raise Invalid(_("Give the deposit account and the carteira together."), field="carteira")
    if not bid.is_buy and blocking and bid.carteira not in (None, blocking):
        detail = _("The assets must first be moved to carteira %(carteira)s.")
        raise Refused(_cover_rule(bid), detail % {"carteira": blocking}, field="carteira")


def _cover_rule(bid: NoticeBid) -> Rule:
    if _may_be_incomplete(bid):
        return rules.SPC_36
    return tender_rules.OFC_31 if bid.notice.carteira else terms.of(bid.notice).rule


def _cover(bid: NoticeBid) -> None:
    if not bid.is_buy and bid.deposit_account:
        bids.cover(bid, bid.quantity or 0, _cover_rule(bid))
    if not (bid.price and bid.deposit_account):
        detail = _(
            "Without a price, a deposit account and a carteira, it is cancelled at the start."
        )
        warn(rules.SPC_36, detail)


def _price_to_beat(notice: PublicNotice) -> book.Match:
    return book.theoretical(notice) if notice.status == NoticeStatus.OPEN else book.Match()


def _announce(bid: NoticeBid, event: str, before: book.Match, now: datetime) -> None:
    bids.publish(bid, event, now)
    if _price_to_beat(bid.notice) != before or (bid.notice.is_tender and event == "changed"):
        auctions.extend(bid.notice, now)
    if bid.has_own_notice:
        bids.announce_rival(bid, now)


def _is_own_and_open(bid: NoticeBid, actor: Actor) -> bool:
    is_plain = bid.status == BidStatus.OPEN and not bid.tranche
    return (
        is_plain and actor.acts_for(bid.participant_id) and (not bid.is_lot or bid.notice.is_tender)
    )


def _check_own_and_open(bid: NoticeBid, actor: Actor) -> None:
    actor.must_act_for(bid.participant_id)
    if bid.tranche:
        raise Conflict(_("This belongs to an offering, and is not changed here."))
    if bid.status != BidStatus.OPEN:
        raise Conflict(_("This bid is no longer open."))


@operation(
    "notice_bid.change",
    _("Change the bid"),
    allowed=accounts.BROKERS,
    input=BidChangeInput,
    target="bid",
    offered=_is_own_and_open,
)
def bid_change(
    *,
    actor: Actor,
    now: datetime,
    bid: NoticeBid,
    quantity: int | None = None,
    price: Decimal | None = None,
    **place: Any,
) -> NoticeBid:
    """It keeps its place in time only if it just shrinks."""
    _check_own_and_open(bid, actor)
    notice, old_quantity, old_price = bid.notice, bid.quantity or 0, bid.price
    quantity, price = quantity or old_quantity, price or old_price
    place = {name: value for name, value in place.items() if value != getattr(bid, name)}
    if place and (bid.deposit_account or not _may_be_incomplete(bid)):
        rule = tender_rules.OFC_32 if notice.carteira else terms.of(notice).rule
        raise Refused(rule, _("A bid's accounts and carteira cannot be changed."))
    if not place and (quantity, price) == (old_quantity, old_price):
        return bid
    gain = (price - old_price) * (1 if bid.is_buy else -1) if price and old_price else 0
    grows = quantity > old_quantity or bool(place) or bool(price) != bool(old_price)
    bidding.check_change(bid, Change(quantity < old_quantity, grows, gain < 0, price), now)
    if price:
        accounts.check_tick(notice, price)
        if notice.is_tender and bid.is_buy:
            bidding.check_higher_purchase(bid, price, now)
    before = _price_to_beat(notice)
    bid.quantity, bid.price = quantity, price
    bidding.check_size_and_price(bid)
    Headroom(bid.participant_id).take(notice.instrument, quantity, price)
    if place:
        bid.deposit_account, bid.carteira = place.get("deposit_account"), place.get("carteira")
        _place(bid, bid.account)
    bids.store(bid, now, keeps_turn=not grows and not gain)
    _cover(bid)
    _announce(bid, "changed", before, now)
    return bid


@operation(
    "notice_bid.cancel",
    _("Cancel the bid"),
    allowed=accounts.BROKERS,
    target="bid",
    offered=lambda bid, actor: _is_own_and_open(bid, actor) and not bid.is_lot,
)
def bid_cancel(*, actor: Actor, now: datetime, bid: NoticeBid) -> NoticeBid:
    _check_own_and_open(bid, actor)
    bidding.check_change(bid, Change(shrinks=True), now)
    bids.cancel(bid, now)
    return bid


class FundUnitsInput(Input):
    units = Quantity(label=_("fund units"), help_text=_("Free, in the bid's deposit account."))


def _may_pay_in_units(bid: NoticeBid, actor: Actor) -> bool:
    is_due = bid.notice.kind == Kind.SECTOR_FUND and bid.notice.awaits_payments
    custodian = bid.other_party_id or bid.participant_id
    return is_due and bid.is_buy and bid.allotted > 0 and actor.acts_for(custodian)


@operation(
    "notice_bid.pay_in_units",
    _("Pay in fund units"),
    allowed=CUSTODIANS,
    input=FundUnitsInput,
    target="bid",
    offered=_may_pay_in_units,
)
def bid_pay_in_units(*, actor: Actor, now: datetime, bid: NoticeBid, units: int) -> NoticeBid:
    """By the buyer's custodian. They are blocked, and reach the fund's account at settlement."""
    notice, source = bid.notice, bid.deposit_account
    actor.must_act_for(bid.other_party_id or bid.participant_id)
    if not (_may_pay_in_units(bid, actor) and notice.fund and notice.unit_value and source):
        raise Refused(rules.OFC_34, _("Only a sector fund's buyer can, until payments close."))
    cut_offs.check_limit(
        now, timetable.on_settlement_day(notice, parameters.PAYMENTS), rules.OFC_34
    )
    more = to_cents((bid.fund_units + units) * Fraction(notice.unit_value)) - bid.paid_in_units
    bill = payments.debits(notice).filter(participant=bid.participant_id).first()
    left = bid.value - bid.paid_in_units
    if more > (left := min(left, bill.outstanding) if bill else left):
        detail = _("They are worth %(value)s, and only %(left)s is left to pay.")
        raise Refused(rules.OFC_34, detail % {"value": more, "left": left}, field="units")
    ledger.require_free(source, notice.fund, Carteira.FREE, units)
    bids.lock(bid, notice.fund.pk, units, ledger.Place(source, Carteira.FREE))
    bid.fund_units, bid.paid_in_units = bid.fund_units + units, bid.paid_in_units + more
    bid.save()
    bids.publish(bid, "paid_in_units", now)
    if bill:
        bill.amount += more
        payments.order(bill, shortfalls.payees(notice), now)
    return bid
