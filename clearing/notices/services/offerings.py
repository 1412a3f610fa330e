"""Setting up a public offering, pricing it, and stating what its sellers get."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.domain import (
    auctions,
    bids,
    collateral,
    lifecycle,
    offerings,
    parameters,
    timetable,
)
from clearing.notices.models import (
    LIVE,
    OFFERINGS,
    Kind,
    NoticeBid,
    NoticeStatus,
    ProRata,
    PublicOffering,
    Step,
    SyndicateMember,
    Tranche,
)
from clearing.notices.rules import offerings as rules
from clearing.notices.services import accounts
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Day, Input, Percent, Quantity, Reference, Text, rows_of
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock

SELLING = (Tranche.PRIMARY, Tranche.SECONDARY)
SELLERS_MAX = 100


class OfferingSellerInput(Input):
    account = Reference(Account, label=_("deposit account"))
    quantity = Quantity()
    tranche = serializers.ChoiceField(
        [(each.value, each.label) for each in SELLING], default=Tranche.PRIMARY, label=_("tranche")
    )


class PublicOfferingInput(Input):
    example = {
        "opens_on": "2026-03-03",
        "closes_on": "2026-03-05",
        "pricing_date": "2026-03-06",
        "settlement_date": "2026-03-10",
    }
    seldom_used = (
        *("rate", "min_quantity", "pro_rata", "by_invitation", "institutional_quantity"),
        *("underwritten", "collateral_percent", "priority_factor", "record_date"),
        "eligibility_date",
    )

    kind = serializers.ChoiceField(
        [(each.value, each.label) for each in OFFERINGS], label=_("kind")
    )
    instrument = Reference(Instrument, among=assets, label=_("asset"))
    account = Reference(
        Account,
        label=_("lead coordinator's account"),
        help_text=_("It gets the commissions, and what the coordinator takes up."),
    )
    price = inputs.Price(help_text=_("The indicative price or, with a rate, the price to be paid."))
    sellers = rows_of(OfferingSellerInput, _("sellers"), most=SELLERS_MAX)
    opens_on = Day(label=_("reservations open on"))
    closes_on = Day(label=_("reservations end on"))
    pricing_date = Day(label=_("priced on"))
    settlement_date = Day(label=_("settles on"))
    conditions = Text(required=False, max_length=1000, label=_("other terms"))
    rate = Percent(required=False, label=_("rate"), help_text=_("For debt that is bid by rate."))
    min_quantity = Quantity(required=False, label=_("fails below"))
    pro_rata = serializers.ChoiceField(
        ProRata.choices, default=ProRata.TRUNCATED, label=_("pro rata")
    )
    by_invitation = serializers.BooleanField(default=False, label=_("syndicate by invitation"))
    institutional_quantity = Quantity(
        required=False,
        label=_("institutional tranche"),
        help_text=_("What the coordinator allots itself."),
    )
    underwritten = serializers.BooleanField(
        default=False, label=_("the coordinator guarantees its tranche")
    )
    collateral_percent = Percent(
        required=False,
        label=_("collateral, %"),
        help_text=_("Of retail and priority reservations. Usually 100. None, if left out."),
    )
    priority_factor = inputs.Price(required=False, label=_("priority per share held"))
    record_date = Day(required=False, label=_("record date"))
    eligibility_date = Day(
        required=False,
        label=_("first record date"),
        help_text=_("If only those who held or had lent on it have priority."),
    )


@operation(
    "public_offering.set_up",
    _("Set up an offering"),
    allowed=supervisors,
    input=PublicOfferingInput,
)
def offering_set_up(
    *,
    actor: Actor,
    now: datetime,
    sellers: list[dict[str, Any]],
    opens_on: date,
    closes_on: date,
    **given: Any,
) -> PublicOffering:
    """It is published at once. The lead coordinator is the syndicate's first member."""
    ledger.hold()
    quantity = sum(each["quantity"] for each in sellers)
    offering = PublicOffering(**given, side=Side.SELL, quantity=quantity)
    coordinator = given["account"].participant
    offering.participant = coordinator
    offering.collateral_percent = offering.collateral_percent or None
    _set_period(offering, opens_on, closes_on, now)
    _check_terms(offering, now)
    _check_custodian(coordinator, "account")
    for field, account in [
        ("account", given["account"]),
        *(("sellers", each["account"]) for each in sellers),
    ]:
        accounts.check_final(offering, account, field)
        ledger.check_deposit_account(account, field)
    if len({each["account"] for each in sellers}) < len(sellers):
        raise Invalid(_("Name each account once."), field="sellers")
    Headroom().take(offering.instrument, quantity, offering.price)
    lifecycle.publish(offering, now)
    SyndicateMember.objects.create(offering=offering, participant=coordinator)
    for each in sellers:
        place = {"deposit_account": each["account"], "carteira": Carteira.FREE}
        lot = NoticeBid(notice=offering, is_lot=True, side=Side.SELL, **place, **each)
        lot.other_party = coordinator if lot.account.participant != coordinator else None
        bids.store(lot, now)
    if now >= offering.starts_at:
        offerings.start(offering, now)
    return offering


def _check_custodian(participant: Participant, field: str) -> None:
    if not (participant.has_role(Role.AC) and participant.active):
        detail = _("Participant %(code)s is not an active custodian.") % {"code": participant.code}
        raise Refused(rules.OFC_12, detail, field=field)


def _check_terms(offering: PublicOffering, now: datetime) -> None:
    auctions.check_asset(offering, now)
    if offering.rate is not None and not offering.instrument.fixed_income:
        raise Refused(rules.OFC_14, _("Only debt is bid by rate."), field="rate")
    for name in ("min_quantity", "institutional_quantity"):
        if (getattr(offering, name) or 0) > (offering.quantity or 0):
            raise Invalid(_("It is above the notice's quantity."), field=name)
    has_dates = offering.record_date or offering.eligibility_date
    if (offering.priority_factor or has_dates) and not (
        offering.priority_factor and offering.record_date and offering.kind == Kind.FOLLOW_ON
    ):
        detail = _("Priority is for a follow-on, and needs both its factor and its record date.")
        raise Refused(rules.OFC_16, detail, field="priority_factor")


def _set_period(offering: PublicOffering, opens_on: date, closes_on: date, now: datetime) -> None:
    assert offering.pricing_date
    assert offering.settlement_date
    for field, day in (("opens_on", opens_on), ("closes_on", closes_on)):
        timetable.check_business_day(day, rules.OFC_11, field)
    is_new_start = not offering.pk or opens_on != clock.business_date(offering.starts_at)
    if is_new_start and opens_on < clock.business_date(now):
        raise Invalid(_("That day has passed."), field="opens_on")
    ends_at = cut_offs.usual(closes_on, parameters.RESERVING_CLOSES)
    is_over = offering.status == NoticeStatus.CLOSED and closes_on == clock.business_date(
        offering.ends_at
    )
    if closes_on < opens_on or (ends_at <= now and not is_over):
        detail = _("Reservations must end after they open, and in the future.")
        raise Refused(rules.OFC_11, detail, field="closes_on")
    timetable.check_after(offering.pricing_date, closes_on, rules.OFC_11, "pricing_date")
    earliest = max(offering.pricing_date, clock.business_date(now))
    timetable.check_after(offering.settlement_date, earliest, rules.OFC_11, "settlement_date")
    last = offering.record_date
    if last and not (offering.eligibility_date or date.min) < last < opens_on:
        detail = _("The record dates must come in order, and before reservations open.")
        raise Refused(rules.OFC_16, detail, field="record_date")
    offering.starts_at = cut_offs.usual(opens_on, parameters.RESERVING_OPENS)
    offering.ends_at = offering.ends_at if is_over else ends_at


class OfferingTimetableInput(Input):
    example = {"settlement_date": "2026-03-11"}

    opens_on = Day(required=False, label=_("reservations open on"))
    closes_on = Day(required=False, label=_("reservations end on"))
    pricing_date = Day(required=False, label=_("priced on"))
    settlement_date = Day(required=False, label=_("settles on"))
    reason = Text(
        default="",
        label=_("agreement with the regulator"),
        help_text=_("Its reference. Needed once reservations have opened."),
    )


def _may_reschedule(offering: PublicOffering, actor: Actor | None = None) -> bool:
    return offering.status in LIVE and offering.step not in (Step.PAYMENTS, Step.EXCHANGE)


@operation(
    "public_offering.reschedule",
    _("Change its dates"),
    allowed=supervisors,
    input=OfferingTimetableInput,
    target="offering",
    offered=_may_reschedule,
    shows_reason=True,
)
def offering_reschedule(
    *, actor: Actor, now: datetime, offering: PublicOffering, reason: str, **dates: date
) -> PublicOffering:
    """A stage that has passed keeps its date."""
    if not _may_reschedule(offering):
        raise Conflict(_("Its dates cannot be changed here, or not any more."))
    has_opened = now >= offering.starts_at
    if has_opened and not reason:
        detail = _("Reservations have opened, so this needs the regulator's agreement.")
        raise Refused(rules.OFC_61, detail, field="reason")
    stages = {
        "opens_on": (clock.business_date(offering.starts_at), has_opened),
        "closes_on": (clock.business_date(offering.ends_at), now > offering.ends_at),
        "pricing_date": (offering.pricing_date, offering.status == NoticeStatus.ALLOTTED),
    }
    for name, (day, has_passed) in stages.items():
        if dates.setdefault(name, day or date.min) != day and has_passed:
            raise Refused(rules.OFC_61, _("That stage has passed."), field=name)
    offering.pricing_date, offering.delay = dates["pricing_date"], 0
    offering.settlement_date = dates.get("settlement_date", offering.settlement_date)
    _set_period(offering, dates["opens_on"], dates["closes_on"], now)
    for each in collateral.held(offering):
        collateral.check_outlasts(each.asset, offering)
    timetable.go(offering, Step.DEPOSIT if offering.step == Step.HELD else offering.step, now)
    lifecycle.tell(offering, "rescheduled", now)
    return offering


class SyndicateMemberInput(Input):
    offering = Reference(PublicOffering)
    participant = Reference(Participant, label=_("custodian"))


@operation(
    "syndicate_member.add",
    _("Add to the syndicate"),
    allowed=CUSTODIANS,
    input=SyndicateMemberInput,
)
def member_add(
    *, actor: Actor, now: datetime, offering: PublicOffering, participant: Participant
) -> SyndicateMember:
    """By the lead coordinator, until reservations end."""
    offering = locks.row(PublicOffering, offering.pk)
    actor.must_act_for(offering.participant_id)
    if offering.status not in (NoticeStatus.PUBLISHED, NoticeStatus.OPEN):
        raise Refused(rules.OFC_11, _("Its reservations are over."), field="offering")
    _check_custodian(participant, "participant")
    member, is_new = SyndicateMember.objects.get_or_create(
        offering=offering, participant=participant
    )
    if not is_new:
        raise Conflict(_("That one is named already."), field="participant")
    feed.announce(now, "syndicate.joined", {"notice": offering.pk, "participant": participant.code})
    return member


class FinalPriceInput(Input):
    example = {"price": "10.00"}

    price = inputs.Price(required=False, label=_("final price"))
    rate = Percent(required=False, label=_("or final rate"))


def figures_of(
    offering: PublicOffering, price: Decimal | None = None, rate: Decimal | None = None
) -> tuple[Decimal, Decimal | None]:
    name, given, other = ("price", price, rate) if offering.rate is None else ("rate", rate, price)
    if given is None or other is not None:
        detail = _("This offering goes by %(name)s alone.") % {"name": name}
        raise Refused(rules.OFC_17, detail, field=name)
    return price or offering.price, rate


def _may_price(offering: PublicOffering, actor: Actor) -> bool:
    return offering.step == Step.PRICING and actor.acts_for(offering.participant_id)


@operation(
    "public_offering.price",
    _("Price and allot"),
    allowed=CUSTODIANS,
    input=FinalPriceInput,
    target="offering",
    offered=_may_price,
)
def offering_price(
    *, actor: Actor, now: datetime, offering: PublicOffering, **figures: Decimal
) -> PublicOffering:
    """By the lead coordinator. It cannot be undone, so look at `demand/` with that price first."""
    actor.must_act_for(offering.participant_id)
    assert offering.pricing_date
    if offering.step != Step.PRICING or clock.business_date(now) < offering.pricing_date:
        detail = _("It is priced once, from %(day)s, when its reservations and collateral are in.")
        raise Refused(rules.OFC_11, detail % {"day": offering.pricing_date})
    cut_offs.check_limit(
        now, timetable.on_settlement_day(offering, parameters.DEPOSIT), rules.OFC_11
    )
    price, rate = figures_of(offering, **figures)
    Headroom().take(offering.instrument, offering.quantity or 0, price)
    offerings.price(offering, price, rate, now)
    return offering


class NetAmountInput(Input):
    account = AnyAccount(label=_("deposit account"))
    amount = Amount(label=_("net amount"))


class NetAmountsInput(Input):
    sellers = rows_of(NetAmountInput, _("sellers"), most=SELLERS_MAX)
    commissions = Amount(required=False, label=_("commissions"))
    fees = Amount(required=False, label=_("the house's fees"))


@operation(
    "public_offering.state_amounts",
    _("State the net amounts"),
    allowed=CUSTODIANS,
    input=NetAmountsInput,
    target="offering",
    offered=lambda offering, actor: (
        offering.awaits_payments and actor.acts_for(offering.participant_id)
    ),
)
def offering_state_amounts(
    *,
    actor: Actor,
    now: datetime,
    offering: PublicOffering,
    sellers: list[dict[str, Any]],
    commissions: Decimal = ZERO,
    fees: Decimal = ZERO,
) -> PublicOffering:
    """By the lead coordinator. Without it, the sellers get the whole value."""
    actor.must_act_for(offering.participant_id)
    if not offering.awaits_payments:
        raise Refused(
            rules.OFC_20, _("Amounts are stated after pricing, and before payments close.")
        )
    cut_offs.check_limit(
        now, timetable.on_settlement_day(offering, parameters.STATEMENT), rules.OFC_20
    )
    sales = {each.account_id: each for each in lifecycle.filled(offering, Side.SELL)}
    if sorted(each["account"].pk for each in sellers) != sorted(sales):
        raise Refused(rules.OFC_20, _("Name each account that sold, once."), field="sellers")
    if (total := sum(each["amount"] for each in sellers) + commissions + fees) != offering.raised:
        detail = _("These add up to %(total)s, and the offering raised %(raised)s.")
        raise Refused(rules.OFC_20, detail % {"total": total, "raised": offering.raised})
    for each in sellers:
        sale = sales[each["account"].pk]
        sale.value = each["amount"]
        sale.save()
        bids.publish(sale, "net_stated", now)
    offering.commissions, offering.fees = commissions, fees
    offering.save()
    return offering
