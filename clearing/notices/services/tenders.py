"""Filing a tender offer, its review and publication, its insiders, and its report."""

from datetime import date, datetime
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.notices.domain import (
    bidding,
    bids,
    book,
    insiders,
    lifecycle,
    review,
    terms,
    timetable,
)
from clearing.notices.domain.auctions import check_asset
from clearing.notices.models import (
    TENDERS,
    BidStatus,
    Insider,
    InsiderRole,
    Kind,
    NoticeStatus,
    TenderOffer,
)
from clearing.notices.rules import tenders as rules
from clearing.notices.services import accounts, auctions, notices
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument, InstrumentKind, Investor
from clearing.registry.models.contracts import CDI, SELIC
from clearing.registry.queries import assets
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER
from marketops.warnings import warn

ASSETS_OF = {
    Kind.OPA: (InstrumentKind.SHARE, InstrumentKind.UNIT),
    Kind.OPAC: (InstrumentKind.FUND,),
}
OF_AN_OPAC = ("units_held", "barred_from", "updated_by")


def _flag(label: Any, hint: Any = None) -> serializers.BooleanField:
    return serializers.BooleanField(default=False, label=label, help_text=hint)


class TenderOfferInput(Input):
    example = {"starts_at": "2026-03-25T15:00:00-03:00"}
    seldom_used = (*OF_AN_OPAC, "blocking_carteira", "settlement_date", "revocable")

    kind = serializers.ChoiceField([(each.value, each.label) for each in TENDERS], label=_("kind"))
    instrument = Reference(Instrument, among=assets, label=_("asset"))
    account = Reference(Account, label=_("bidder's account"))
    quantity = Quantity(label=_("quantity sought"))
    price = inputs.Price()
    starts_at = Instant(label=_("auction at"))
    min_quantity = Quantity(
        required=False, label=_("fails below"), help_text=_("A condition, which may be waived.")
    )
    voluntary = _flag(_("voluntary"), _("For an OPA."))
    conditions = Text(required=False, max_length=1000, label=_("other terms"))
    settlement_date = Day(
        required=False, label=_("settles on"), help_text=_("Two business days later, if left out.")
    )
    blocking_carteira = auctions.blocking_carteira()
    revocable = _flag(_("the notice allows changes and withdrawal"))
    units_held = Quantity(
        required=False,
        min_value=0,
        label=_("units already held"),
        help_text=_("By an OPAC's bidder, with its related parties."),
    )
    barred_from = Day(
        required=False,
        label=_("insiders are barred from"),
        help_text=_("An OPAC's announcement or intermediation contract, if before today."),
    )
    updated_by = serializers.ChoiceField(
        [(CDI, _("CDI")), (SELIC, _("SELIC"))],
        required=False,
        label=_("price updated by"),
        help_text=_("For what an OPAC's bidder pays later."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        foreign = ("voluntary",) if attrs["kind"] == Kind.OPAC else OF_AN_OPAC
        if wrong := [name for name in foreign if attrs.get(name)]:
            raise serializers.ValidationError(
                dict.fromkeys(wrong, _("This kind of notice has none."))
            )
        return attrs


@operation(
    "tender_offer.file", _("File a tender offer"), allowed=accounts.BROKERS, input=TenderOfferInput
)
def tender_file(
    *,
    actor: Actor,
    now: datetime,
    blocking_carteira: str = Carteira.OFFER_BLOCK,
    units_held: int = 0,
    **given: Any,
) -> TenderOffer:
    """By the bidder's broker, for the house to review. No other firm sees it until published."""
    ledger.hold()
    offer, today = (
        TenderOffer(**given, side=Side.BUY, carteira=blocking_carteira),
        clock.business_date(now),
    )
    _check_asset(offer, units_held, now)
    auctions.complete_dates(offer, now)
    timetable.check_auction(offer, now)
    auctions.add_to_books(offer, actor, now, Carteira.FREE, units_held=units_held)
    if offer.kind == Kind.OPAC:
        offer.barred_from = min(offer.barred_from or today, today)
        insiders.report_trades(offer, now)
    review.submit(offer, actor, now)
    return offer


def _check_asset(offer: TenderOffer, units_held: int, now: datetime) -> None:
    asset, rule = offer.instrument, terms.of(offer).calendar_rule
    check_asset(offer, now)
    if asset.kind not in ASSETS_OF[Kind(offer.kind)]:
        detail = _("An OPA is for shares or their units, and an OPAC for a fund's units.")
        raise Refused(rule, detail, field="instrument")
    if offer.kind == Kind.OPAC and not asset.issued_quantity:
        detail = _("%(symbol)s needs its issued quantity first.") % {"symbol": asset}
        raise Refused(rules.SPC_45, detail, field="instrument")
    if asset.issued_quantity and units_held + (offer.quantity or 0) > asset.issued_quantity:
        detail = _("With what it holds, that is more than the %(issued)d that were issued.")
        raise Refused(rule, detail % {"issued": asset.issued_quantity}, field="quantity")
    if (offer.min_quantity or 0) > (offer.quantity or 0):
        raise Invalid(_("It is above the notice's quantity."), field="min_quantity")


class TenderChangeInput(Input):
    example = {"price": "10.50"}

    quantity = Quantity(required=False, label=_("quantity sought"))
    price = inputs.Price(required=False)
    min_quantity = Quantity(
        required=False, min_value=0, label=_("fails below"), help_text=_("0 waives the condition.")
    )


def _may_change(offer: TenderOffer, actor: Actor) -> bool:
    is_early = offer.status in (*notices.UNPUBLISHED, NoticeStatus.PUBLISHED)
    return is_early and actor.acts_for(offer.participant_id)


@operation(
    "tender_offer.change",
    _("Change the offer"),
    allowed=accounts.BROKERS,
    input=TenderChangeInput,
    target="offer",
    offered=_may_change,
)
def tender_change(
    *, actor: Actor, now: datetime, offer: TenderOffer, **changes: Any
) -> TenderOffer:
    """Once approved it can only improve, unless its notice allows more."""
    actor.must_act_for(offer.participant_id)
    if not _may_change(offer, actor):
        raise Refused(rules.SPC_45, _("Its auction has begun, or it is over."))
    if offer.published_at:
        cut_offs.check_limit(now, offer.starts_at - JUST_AFTER, rules.SPC_45)
    old: dict[str, Any] = {
        name: getattr(offer, name) or 0 for name in TenderChangeInput._declared_fields
    }
    new, lot = old | changes, book.open_bids(offer).get(is_lot=True)
    if new == old:
        return offer
    is_worse = new["min_quantity"] > old["min_quantity"] or any(
        new[name] < old[name] for name in ("price", "quantity")
    )
    if is_worse and not (offer.revocable or offer.status in review.IN_REVIEW):
        raise Refused(rules.SPC_45, _("The offer can only improve, or waive its condition."))
    accounts.check_tick(offer, new["price"])
    if new["price"] > old["price"]:
        bidding.check_higher_purchase(lot, new["price"], now)
    for name, value in new.items():
        setattr(offer, name, value or None)
    _check_asset(offer, lot.units_held or 0, now)
    Headroom(offer.participant_id).take(offer.instrument, new["quantity"], offer.price)
    lot.quantity, lot.price = offer.quantity, offer.price
    bids.store(lot, now, keeps_turn=True)
    offer.amended_on = clock.business_date(now) if offer.published_at else None
    offer.save()
    lifecycle.tell(offer, "changed", now)
    return offer


class RequiredChangesInput(Input):
    reason = Text(label=_("what must change"))


def _is_first_review(offer: TenderOffer, actor: Actor | None = None) -> bool:
    return offer.kind == Kind.OPAC and offer.status == NoticeStatus.UNDER_REVIEW


@operation(
    "tender_offer.require_changes",
    _("Require changes"),
    allowed=supervisors,
    input=RequiredChangesInput,
    target="offer",
    offered=_is_first_review,
    shows_reason=True,
)
def tender_require_changes(
    *, actor: Actor, now: datetime, offer: TenderOffer, reason: str
) -> TenderOffer:
    """For an OPAC. Its broker changes the offer, and approves to send it back for review."""
    if not _is_first_review(offer):
        raise Refused(rules.SPC_43, _("Only an OPAC that is under review can be sent back."))
    cut_offs.check_limit(now, offer.awaiting[0].due_at, rules.SPC_43)
    review.require_changes(offer, actor, reason, now)
    return offer


class PublicationInput(notices.AuctionDatesInput):
    starts_at = Instant(
        required=False, label=_("auction at"), help_text=_("As it was filed, if left out.")
    )


@operation(
    "tender_offer.publish",
    _("Publish the notice"),
    allowed=accounts.BROKERS,
    input=PublicationInput,
    target="offer",
    offered=lambda offer, actor: offer.status == NoticeStatus.APPROVED,
)
def tender_publish(*, actor: Actor, now: datetime, offer: TenderOffer, **dates: Any) -> TenderOffer:
    """For an OPAC that the house has approved. Acceptances open at once."""
    actor.must_act_for(offer.participant_id)
    if offer.status != NoticeStatus.APPROVED:
        raise Refused(rules.SPC_43, _("Only an OPAC that has been approved awaits publication."))
    cut_offs.check_limit(now, timetable.end_of(offer.publish_by or date.min), rules.SPC_43)
    if dates:
        notices.set_dates(offer, now, **{"starts_at": offer.starts_at, **dates})
    review.check_dates(offer, now)
    lifecycle.publish(offer, now)
    return offer


def _awaits_report(offer: TenderOffer, actor: Actor | None = None) -> bool:
    return bool(offer.report_by and not offer.reported_at)


@operation(
    "tender_offer.report",
    _("Report to the regulator"),
    allowed=supervisors,
    target="offer",
    offered=_awaits_report,
)
def tender_report(*, actor: Actor, now: datetime, offer: TenderOffer) -> TenderOffer:
    """The figures leave through the house's feed, as `notice.reported`."""
    if not (_awaits_report(offer) and offer.report_by):
        raise Refused(rules.SPC_42, _("Its auction has not been held, or it is reported already."))
    if clock.business_date(now) > offer.report_by:
        warn(rules.SPC_42, _("It was due by %(day)s.") % {"day": offer.report_by})
    offer.reported_at = now
    offer.save()
    data = {
        name: getattr(offer, name) for name in ("id", "placed", "settled_quantity", "final_price")
    }
    data["trades"] = offer.bids.filter(side=Side.SELL, status=BidStatus.FILLED).count()
    feed.publish(now, "notice.reported", None, data | {"instrument": offer.instrument.symbol})
    return offer


class InsiderInput(Input):
    example = {"investor": "52998224725"}

    offer = Reference(TenderOffer)
    role = serializers.ChoiceField(InsiderRole.choices, label=_("role"))
    investor = Reference(
        Investor, required=False, help_text=_("Only the house names another firm's client.")
    )
    account = Reference(Account, required=False, label=_("or an exempt account"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        is_barred = attrs["role"] in (InsiderRole.RELATED, InsiderRole.ADVISER)
        if attrs.keys() & {"investor", "account"} != {"investor" if is_barred else "account"}:
            detail = _("Name an investor to bar it, or an account to exempt it.")
            raise serializers.ValidationError({"investor" if is_barred else "account": detail})
        return attrs


@operation("insider.name", _("Name an insider"), allowed=accounts.BROKERS, input=InsiderInput)
def insider_name(*, actor: Actor, now: datetime, offer: TenderOffer, **named: Any) -> Insider:
    """The bidder and its broker's own accounts are barred without being named."""
    offer = locks.row(TenderOffer, offer.pk)
    actor.must_act_for(offer.participant_id)
    if offer.kind != Kind.OPAC or offer.status not in insiders.UNTIL_THE_AUCTION_ENDS:
        raise Refused(rules.SPC_52, _("Only an OPAC has insiders, and until its auction ends."))
    if account := named.get("account"):
        actor.must_act_for(account.participant_id)
    own = {"offer": offer, "named_by": actor.participant, **named}
    if Insider.objects.filter(**own).exists():
        raise Conflict(_("That one is named already."))
    insider = Insider.objects.create(**own)
    feed.publish(now, "insider.named", actor.participant_id, {"id": insider.pk, "notice": offer.pk})
    insiders.report_trades(offer, now)
    return insider
