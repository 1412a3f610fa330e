"""Filing an auction by notice, and what is done to one kind alone."""

from datetime import datetime, timedelta
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import BLOCKING_CARTEIRAS, Carteira
from clearing.notices.domain import auctions, book, lifecycle, parameters, review, terms, timetable
from clearing.notices.domain.terms import TERMS, Entry
from clearing.notices.models import OFFERINGS, TENDERS, Kind, NoticeStatus, PublicNotice
from clearing.notices.rules import auctions as rules
from clearing.notices.services import accounts
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Instant, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters.catalogue import values_at
from marketops.problems import Conflict, Forbidden, Invalid, Refused
from marketops.timekeeping import clock
from marketops.warnings import warn

KINDS = [kind for kind in TERMS if kind not in (*TENDERS, *OFFERINGS, Kind.SELL_OUT, Kind.TOP_UP)]
OF_SOME_KINDS = {name for kind in KINDS for name in (*TERMS[kind].required, *TERMS[kind].optional)}
ENTRY_LEAD = timedelta(hours=1)


def _price(label: StrOrPromise, hint: StrOrPromise) -> inputs.Price:
    return inputs.Price(required=False, label=label, help_text=hint)


def _count(label: StrOrPromise, hint: StrOrPromise) -> Quantity:
    return Quantity(required=False, label=label, help_text=hint)


def blocking_carteira() -> serializers.ChoiceField:
    return serializers.ChoiceField(
        [(each.value, each.label) for each in BLOCKING_CARTEIRAS],
        required=False,
        label=_("blocking carteira"),
        help_text=_("Where sellers first move their assets. 7105-6, if left out."),
    )


class NoticeInput(Input):
    example = {
        "kind": "fractions",
        "account": "3-1001",
        "quantity": 100,
        "starts_at": "2026-03-04T15:00:00-03:00",
    }
    seldom_used = (*OF_SOME_KINDS - {"reference"}, "side", "carteira", "deposit_account", "ends_at")
    house_choices = [kind for kind in KINDS if TERMS[kind].called_by_house]

    kind = serializers.ChoiceField([(each, Kind(each).label) for each in KINDS], label=_("kind"))
    instrument = Reference(Instrument, among=assets, label=_("asset"))
    account = Reference(
        Account,
        required=False,
        help_text=_("Whose lot it is. A suspended issuer's auction has no lot."),
    )
    quantity = Quantity(required=False)
    price = inputs.Price(help_text=_("The lot's limit, or else the reference price."))
    starts_at = Instant(label=_("starts at"))
    reference = Text(
        required=False, max_length=64, label=_("reference"), help_text=_("A court order's case.")
    )
    conditions = Text(required=False, max_length=1000, label=_("other terms"))
    ends_at = Instant(
        required=False, label=_("ends at"), help_text=_("After its least duration, if left out.")
    )
    side = serializers.ChoiceField(
        Side.choices, required=False, label=_("side of the lot"), help_text=_("A court may buy.")
    )
    carteira = serializers.ChoiceField(
        [
            (each.value, each.label)
            for each in (Carteira.FREE, Carteira.COURT_LIEN, *BLOCKING_CARTEIRAS)
        ],
        required=False,
        label=_("the lot is in"),
    )
    deposit_account = AnyAccount(
        required=False,
        label=_("deposit account"),
        help_text=_("If another firm keeps the lot, and has moved it to a blocking carteira."),
    )
    closing_calls = serializers.BooleanField(
        default=False,
        label=_("goes on to five closing calls"),
        help_text=_("For a court order's balance."),
    )
    issue_quantity = _count(_("quantity of the issue"), _("For leftovers."))
    free_float = _count(_("free float"), _("For leftovers above 5% of their issue."))
    min_price = _price(_("lowest price of a bid"), _("For FÁCIL."))
    max_price = _price(_("highest price of a bid"), _("For FÁCIL."))
    min_bid = _count(_("smallest bid"), _("For FÁCIL."))
    max_bid = _count(_("largest bid"), _("For FÁCIL."))
    may_close_early = serializers.BooleanField(
        default=False, label=_("may close early"), help_text=_("For FÁCIL.")
    )
    min_quantity = _count(_("fails below"), _("For FÁCIL and unlisted assets."))
    settlement_date = Day(
        required=False,
        label=_("settles on"),
        help_text=_("For FÁCIL and unlisted assets. Two business days later, if left out."),
    )
    entry_ends_at = Instant(
        required=False,
        label=_("sales are entered until"),
        help_text=_("For a suspended issuer or a buy-in. An hour before the start, if left out."),
    )
    blocking_carteira = blocking_carteira()
    fund = Reference(
        Instrument, among=assets, required=False, label=_("fund"), help_text=_("For a sector fund.")
    )
    unit_value = _price(_("value of a fund unit"), _("For a sector fund."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        own, lot = TERMS[attrs["kind"]], {"account", "quantity"}
        given = {name for name, value in attrs.items() if value}
        needed = {*own.required, *(lot if own.lot else ())}
        foreign = OF_SOME_KINDS - {*own.required, *own.optional, "reference"}
        foreign |= set() if own.lot else {*lot, "side"}
        if not own.lot or attrs.get("side", list(own.lot)[-1]) == Side.BUY or not own.delivers:
            foreign |= {"carteira", "deposit_account"}
        errors = dict.fromkeys(sorted(needed - given), _("This kind of notice needs it."))
        errors |= dict.fromkeys(sorted(foreign & given), _("This kind of notice has none."))
        if own.lot and attrs.setdefault("side", list(own.lot)[-1]) not in own.lot:
            errors["side"] = _("This kind of notice has its lot on the other side.")
        if attrs.get("carteira") == Carteira.COURT_LIEN and attrs["kind"] != Kind.COURT_ORDER:
            errors["carteira"] = _("Only a court's order sells from there.")
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


@operation("notice.file", _("File a notice"), allowed=accounts.BROKERS, input=NoticeInput)
def notice_file(
    *,
    actor: Actor,
    now: datetime,
    closing_calls: bool,
    carteira: str = Carteira.FREE,
    deposit_account: Account | None = None,
    blocking_carteira: str = Carteira.OFFER_BLOCK,
    **given: Any,
) -> PublicNotice:
    """A broker's is published when the house approves it, and the house's own at once.

    A lot to be sold is blocked from now on.
    """
    ledger.hold()
    notice = PublicNotice(**given, closing_calls=closing_calls * auctions.CLOSING_CALLS)
    own = terms.of(notice)
    if own.called_by_house and not actor.is_house:
        raise Forbidden(_("Only the house calls this kind of auction."), field="kind")
    notice.carteira = blocking_carteira if own.blocks else None
    complete_dates(notice, now)
    auctions.check_asset(notice, now)
    auctions.check_size(notice)
    _check_bounds(notice)
    review.check_dates(notice, now)
    if notice.account:
        add_to_books(notice, actor, now, carteira, deposit_account)
    review.submit(notice, actor, now)
    return notice


def complete_dates(notice: PublicNotice, now: datetime) -> None:
    own = terms.of(notice)
    notice.ends_at = notice.ends_at or notice.starts_at + timetable.least_duration(notice, now)
    if own.entry is Entry.SALES_FIRST:
        notice.entry_ends_at = notice.entry_ends_at or notice.starts_at - ENTRY_LEAD
    if not own.clears_net:
        notice.settlement_date = notice.settlement_date or timetable.usual_settlement(notice)


def add_to_books(
    notice: PublicNotice,
    actor: Actor,
    now: datetime,
    carteira: str,
    kept_in: Account | None = None,
    **more: Any,
) -> None:
    """Stores the notice with its lot."""
    assert notice.account
    assert notice.quantity
    actor.must_act_for(notice.account.participant_id)
    accounts.check_tick(notice, notice.price)
    home = accounts.check_bidder(notice, notice.account, notice.side or "", notice.quantity)
    Headroom(notice.account.participant_id).take(notice.instrument, notice.quantity, notice.price)
    notice.participant = notice.account.participant
    notice.save()
    auctions.add_lot(notice, now, deposit_account=kept_in or home, carteira=carteira, **more)


def _check_bounds(notice: PublicNotice) -> None:
    price, quantity = notice.price, notice.quantity or 0
    if not (notice.min_price or price) <= price <= (notice.max_price or price):
        raise Invalid(_("It must lie between the lowest and the highest bid."), field="price")
    accounts.check_tick(
        notice, notice.min_price or price, "min_price" if notice.min_price else "price"
    )
    if (notice.min_bid or 0) > (notice.max_bid or quantity):
        raise Invalid(_("It is above the largest bid."), field="min_bid")
    if (notice.min_quantity or 0) > quantity:
        raise Invalid(_("It is above the notice's quantity."), field="min_quantity")
    if notice.fund and notice.account:
        ledger.check_deposit_account(notice.account)
        if notice.fund == notice.instrument:
            raise Invalid(_("Name the fund's units, not the shares on sale."), field="fund")


def _may_close(notice: PublicNotice, actor: Actor) -> bool:
    is_taking_bids = notice.status in (NoticeStatus.PUBLISHED, NoticeStatus.OPEN)
    return is_taking_bids and notice.may_close_early and actor.acts_for(notice.participant_id)


@operation(
    "notice.close_early",
    _("Close it early"),
    allowed=accounts.BROKERS,
    target="notice",
    offered=_may_close,
)
def notice_close_early(*, actor: Actor, now: datetime, notice: PublicNotice) -> PublicNotice:
    """For a FÁCIL offering. It is allotted now, and settles two business days later."""
    actor.must_act_for(notice.participant_id)
    if not (_may_close(notice, actor) and notice.published_at):
        raise Refused(rules.SPC_35, _("Its form does not allow that, or it is not taking bids."))
    days = timedelta(days=values_at(now)[parameters.EARLY_CLOSE])
    first, today = clock.business_date(notice.published_at) + days, clock.business_date(now)
    if today < first:
        raise Refused(rules.SPC_35, _("It may close early from %(day)s.") % {"day": first})
    if book.at(notice, notice.price).quantity < (notice.quantity or 0):
        raise Refused(rules.SPC_35, _("Demand at its price does not cover its quantity."))
    notice.starts_at, notice.ends_at = min(notice.starts_at, now), now
    notice.settlement_date = timetable.usual_settlement(notice)
    auctions.conclude(notice, now)
    return notice


def _awaits_transfer(notice: PublicNotice, actor: Actor | None = None) -> bool:
    is_paid = notice.status == NoticeStatus.SETTLED
    return bool(is_paid and notice.transfer_by and not notice.transferred_on)


@operation(
    "notice.confirm_transfer",
    _("The issuer has transferred the shares"),
    allowed=supervisors,
    target="notice",
    offered=_awaits_transfer,
)
def notice_confirm_transfer(*, actor: Actor, now: datetime, notice: PublicNotice) -> PublicNotice:
    """For a sector fund's auction, whose shares move on the issuer's own book."""
    if not (_awaits_transfer(notice) and notice.transfer_by):
        raise Conflict(_("This notice awaits no transfer by an issuer."))
    notice.transferred_on = clock.business_date(now)
    if notice.transferred_on > notice.transfer_by:
        warn(rules.OFC_35, _("It was due by %(day)s.") % {"day": notice.transfer_by})
    notice.save()
    lifecycle.tell(notice, "transferred", now)
    return notice
