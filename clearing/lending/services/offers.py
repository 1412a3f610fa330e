"""Entering, amending, cancelling and taking offers."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers
from rest_framework.fields import empty

from clearing.custody import ledger
from clearing.custody.carteiras import carteira_field
from clearing.lending import (
    backing,
    crossing,
    dealing,
    eligibility,
    modalities,
    offering,
    parties,
    terms,
)
from clearing.lending.modalities import USUAL_GRID, Audience
from clearing.lending.models import (
    LendingAccess,
    LoanOffer,
    LoanSide,
    Modality,
    OfferStatus,
    OfferType,
)
from clearing.lending.rules import deals as deal_rules
from clearing.lending.rules import offers as rules
from clearing.lending.terms import Rate
from clearing.positions.inputs import CARRIERS
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import any_account, assets
from marketops import sentences
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import visible
from marketops.approvals import procedures
from marketops.approvals import services as answers
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.inputs import Day, Input, Quantity, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day, values_on, whole_number
from marketops.problems import Problem, Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

OFFERS_CLOSE = time_of_day("lending.offers_close", _("Loan offers are entered until"), "19:15")
GIVE_UP_OFFERS_CLOSE = time_of_day(
    "lending.give_up_offers_close", _("Loan offers with a give-up are entered until"), "18:35"
)
EXPIRY = time_of_day(
    "lending.offers_expire", _("Loan offers expire on their last day after"), "19:15"
)
VALIDITY_DAYS = whole_number(
    "lending.validity_days", _("Most days that a loan offer is valid"), 34, least=1, most=365
)


def _usable_accounts(actor: Actor) -> QuerySet[Account]:
    """An investor's connection names its participant's accounts, and then needs access."""
    return visible(Account, replace(actor, connection=None))


def _check_access(actor: Actor, modality: str, account: Account, right: str) -> None:
    actor.must_act_for(account.participant_id)
    if actor.confined_to:
        enabled = LendingAccess.objects.filter(
            connection=actor.confined_to, account=account, **{right: True}
        )
        if not modalities.PROFILES[modality].is_electronic or not enabled.exists():
            raise Refused(
                rules.LND_17,
                _(
                    "This connection is not enabled for that, in the electronic book of this "
                    "account."
                ),
                field="account",
            )


class PartyInput(Input):
    account = Reference(Account, among=_usable_accounts)
    certified = serializers.BooleanField(
        required=False,
        label=_("certified"),
        help_text=_("Freezes a lender's assets. Always so, unless electronic."),
    )
    carteira = carteira_field(default=empty, required=False, help_text=_("2101-6, if left out."))
    deposit_account = Reference(
        Account, among=any_account, required=False, label=_("deposit account")
    )


CUSTODY = ("certified", "carteira", "deposit_account")


class OfferInput(PartyInput):
    example = {"modality": "electronic_d1"}
    seldom_used = (
        "carteira",
        "deposit_account",
        "valid_until",
        "counter_carteira",
        "counter_deposit_account",
        "callable_on_tender",
        "differentiated",
        "anonymous",
        "authorised",
    )
    house_only = ("authorised",)

    modality = serializers.ChoiceField(Modality.choices, label=_("modality"))
    side = serializers.ChoiceField(LoanSide.choices, label=_("side"))
    asset = Reference(Instrument, among=assets, label=_("asset"))
    quantity = Quantity()
    rate = Rate()
    type = serializers.ChoiceField(
        OfferType.choices,
        default=OfferType.STANDARD,
        label=_("type"),
        help_text=_("A limit offer to borrow matches lenders at its rate or lower."),
    )
    counterparty = Reference(
        Participant,
        required=False,
        label=_("counterparty"),
        help_text=_("Makes the offer private."),
    )
    counter_account = Reference(
        Account,
        among=_usable_accounts,
        required=False,
        label=_("other side's account"),
        help_text=_("Makes the offer direct."),
    )
    maturity = Day(required=False, label=_("maturity"), help_text=_("Not for electronic offers."))
    grace_date = Day(required=False, label=_("grace date"))
    callable = serializers.BooleanField(required=False, label=_("callable by the lender"))
    valid_until = Day(
        required=False, label=_("valid until"), help_text=_("As long as it may be, if left out.")
    )
    counter_carteira = carteira_field(
        default=empty, required=False, label=_("other side's carteira")
    )
    counter_deposit_account = Reference(
        Account,
        among=any_account,
        required=False,
        label=_("other side's deposit account"),
    )
    callable_on_tender = serializers.BooleanField(
        required=False, label=_("callable on a tender offer")
    )
    differentiated = serializers.BooleanField(
        required=False,
        label=_("differentiated"),
        help_text=_("For an offering's stabilisation. The house must approve."),
    )
    anonymous = serializers.BooleanField(required=False, label=_("anonymous"))
    authorised = serializers.BooleanField(default=False, label=_("authorised during a suspension"))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {
            name: own[name]
            for name in ("modality", "side", "account", "asset", "quantity", "rate", "type")
        } | own

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "counter_account" not in attrs and attrs.keys() & {
            "counter_carteira",
            "counter_deposit_account",
        }:
            raise serializers.ValidationError(
                {"counter_account": _("The other side's custody needs its account.")}
            )
        return attrs


@operation(
    "loan_offer.enter", _("Enter an offer"), allowed=CARRIERS, input=OfferInput, order_entry=True
)
def offer_enter(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    authorised: bool,
    counter_account: Account | None = None,
    valid_until: date | None = None,
    **given: Any,
) -> LoanOffer:
    """A direct offer makes its deal at once, and a limit offer matches what it can."""
    own = {name: given.pop(name, None) for name in CUSTODY}
    other = {name: given.pop(f"counter_{name}", None) for name in CUSTODY}
    for each in filter(None, (account, counter_account)):
        _check_access(actor, given["modality"], each, "may_enter")
    cut_offs.check(now, OFFERS_CLOSE, deal_rules.LND_34)
    ledger.hold()
    offer, side = _draft(now, account, counter_account, given), LoanSide(given["side"])
    eligibility.check_asset(offer.asset, modalities.of(offer), offer.rate)
    if not (authorised and actor.is_house):
        eligibility.check_not_suspended(offer.asset)
    if counter_account and side == LoanSide.BORROW:
        other["certified"] = own.pop("certified")
    offer.party = parties.make(offer, side, account, is_direct=offer.direct, **own)
    if offer.party.gives_up:
        cut_offs.check(now, GIVE_UP_OFFERS_CLOSE, deal_rules.LND_34)
    offer.expires_at = cut_offs.on(_last_day(offer, valid_until), EXPIRY)
    offer.save()

    if counter_account:
        dealing.strike(
            actor,
            now,
            offer,
            parties.make(offer, side.other, counter_account, is_direct=True, **other),
            offer.quantity,
        )
    elif any(
        stages := parties.stages(
            [offer.party] if side == LoanSide.LEND else [], modalities.of(offer), USUAL_GRID, now
        )
    ):
        with sentences.in_english():
            summary = _("Offer to lend %(quantity)d %(asset)s from %(account)s") % {
                "quantity": offer.quantity,
                "asset": offer.asset,
                "account": offer.party.deposit_account,
            }
        ACCEPTANCE.start(
            offer,
            actor=procedures.on_behalf(actor, account.participant),
            now=now,
            summary=summary,
            stages=stages,
        )
        offering.set_status(offer, OfferStatus.PENDING, now)
    else:
        _accept(offer, now)
    return offer


def _draft(
    now: datetime, account: Account, counter_account: Account | None, given: dict[str, Any]
) -> LoanOffer:
    profile, today, calendar = (
        modalities.PROFILES[given["modality"]],
        clock.business_date(now),
        calendars.exchange(),
    )
    for name in (*modalities.NEGOTIATED, "callable_on_tender", "differentiated", "anonymous"):
        # An electronic offer may say what is standard: that it is callable.
        is_standard = given.get(name) in (None, name == "callable")
        if name not in profile.fields and not is_standard:
            raise Refused(
                rules.LND_10, _("An offer of this modality does not set this."), field=name
            )
    offer = LoanOffer(
        **{"callable": profile.is_electronic, **given},
        direct=bool(counter_account),
        open_quantity=given["quantity"],
        status=OfferStatus.PENDING,
        entered_at=now,
        ranked_at=now,
        sequence=offering.next_sequence(),
    )
    _check_audience(offer, account, counter_account)
    if offer.type == OfferType.LIMIT:
        if not profile.is_electronic or offer.side == LoanSide.LEND or offer.direct:
            raise Refused(
                rules.LND_23,
                _("Only an offer to borrow in the electronic book can be a limit offer."),
                field="type",
            )
        offer.matches_at = offering.next_opening(now)
    if not profile.is_electronic:
        if not offer.maturity:
            raise Refused(
                rules.LND_10, _("An offer of this modality needs its maturity."), field="maturity"
            )
        offer.maturity = calendar.on_or_after(offer.maturity)
        offer.grace_date = offer.grace_date or calendar.shift(today, 1)
        terms.check_dates(today, offer.grace_date, offer.maturity, rules.LND_10)
    is_late = profile.offers_wait and now > cut_offs.on(today, profile.offers_wait)
    offer.trades_from = calendar.shift(today, 1) if is_late else today
    return offer


def _check_audience(offer: LoanOffer, account: Account, counter_account: Account | None) -> None:
    audience = (
        Audience.DIRECT
        if counter_account
        else Audience.PRIVATE
        if offer.counterparty
        else Audience.PUBLIC
    )
    if (offer.side, audience) not in modalities.of(offer).offers:
        detail = _(
            "This modality has no %(audience)s offer to %(side)s. A counterparty makes an offer "
            "private, and the other side's account makes it direct."
        )
        raise Refused(
            rules.LND_2,
            detail
            % {
                "audience": modalities.AUDIENCES[audience],
                "side": LoanSide(offer.side).label.lower(),
            },
            field="counterparty",
        )
    if counter_account:
        if counter_account.participant != account.participant or offer.counterparty not in (
            None,
            account.participant,
        ):
            raise Refused(
                rules.LND_9,
                _("A direct offer's two accounts are at one participant."),
                field="counter_account",
            )
        offer.counterparty = account.participant
    elif offer.counterparty:
        eligibility.check_executor(offer.counterparty, LoanSide.BORROW, is_direct=False)


def _last_day(offer: LoanOffer, wanted: date | None) -> date:
    today = clock.business_date(offer.entered_at)
    latest = today + timedelta(days=values_on(today)[VALIDITY_DAYS])
    if not today <= (wanted or today) <= latest:
        raise Refused(
            rules.LND_11,
            _("An offer is valid from today until %(day)s at most.") % {"day": latest},
            field="valid_until",
        )
    return min(wanted or latest, offer.maturity - timedelta(days=1) if offer.maturity else latest)


def _accept(offer: LoanOffer, now: datetime) -> None:
    backing.accept(now, offer.party, offer.asset, offer.quantity)
    if offering.lasts_a_day(offer):
        offer.expires_at = max(now, cut_offs.on(clock.business_date(offer.entered_at), EXPIRY))
    offering.set_status(offer, OfferStatus.OPEN, now)
    crossing.match(now, offer.asset_id, offer.modality)


def _decided(offer: LoanOffer, status: Status, now: datetime) -> None:
    ledger.hold()
    offer.refresh_from_db()
    if status != Status.APPROVED:
        offering.close(
            offer,
            OfferStatus.CANCELLED,
            now,
            parties.rule_of_rejection(offer) if status == Status.REJECTED else None,
        )
        return
    try:
        with transaction.atomic():
            eligibility.check_asset(offer.asset, modalities.of(offer), offer.rate)
            eligibility.check_account(offer.party.account, offer.asset, LoanSide.LEND)
            offer.expires_at = max(now, offer.expires_at)
            _accept(offer, now)
    except Problem as problem:
        offer.refresh_from_db()
        offering.close(offer, OfferStatus.REJECTED, now, problem.rule, problem.detail)


ACCEPTANCE = Procedure(
    "loan_offer", LoanOffer, _decided, rules.LND_13, late_rules=parties.LATE_RULES
)


def _is_own(offer: LoanOffer, actor: Actor) -> bool:
    return actor.acts_for(offer.party.executor_id)


def _check_own(offer: LoanOffer, actor: Actor) -> None:
    if not _is_own(offer, actor):
        raise Refused(rules.LND_21, _("This offer is another participant's."))
    _check_access(actor, offer.modality, offer.party.named_account, "may_amend")


def _check_open(offer: LoanOffer, rule: Rule) -> None:
    if offer.status != OfferStatus.OPEN:
        raise Refused(
            rule, _("This offer is not open: %(status)s.") % {"status": offer.get_status_display()}
        )


class OfferAmendmentInput(Input):
    quantity = Quantity(required=False)
    rate = Rate(required=False)


def _is_amendable(offer: LoanOffer) -> bool:
    return (
        modalities.of(offer).is_electronic
        and offer.status == OfferStatus.OPEN
        and offer.open_quantity == offer.quantity
    )


@operation(
    "loan_offer.amend",
    _("Amend"),
    allowed=CARRIERS,
    input=OfferAmendmentInput,
    target="offer",
    offered=lambda offer, actor: _is_amendable(offer) and _is_own(offer, actor),
    order_entry=True,
)
def offer_amend(
    *,
    actor: Actor,
    now: datetime,
    offer: LoanOffer,
    quantity: int | None = None,
    rate: Decimal | None = None,
) -> LoanOffer:
    """A lower quantity keeps its time; a new rate does not."""
    _check_own(offer, actor)
    cut_offs.check(now, OFFERS_CLOSE, deal_rules.LND_34)
    quantity, rate = quantity or offer.quantity, rate or offer.rate
    if not _is_amendable(offer):
        raise Refused(
            rules.LND_19, _("Only an open electronic offer that was never hit can be amended.")
        )
    if quantity > offer.quantity:
        raise Refused(rules.LND_19, _("The quantity can only be reduced."), field="quantity")
    eligibility.check_asset(offer.asset, modalities.of(offer), rate)
    backing.give_back(now, offer.party, offer.asset, offer.quantity - quantity)
    if rate != offer.rate:
        offer.ranked_at, offer.sequence = now, offering.next_sequence()
    offer.quantity, offer.open_quantity, offer.rate = quantity, quantity, rate
    offering.set_status(offer, OfferStatus.OPEN, now, "amended")
    crossing.match(now, offer.asset_id, offer.modality)
    return offer


@operation(
    "loan_offer.cancel",
    _("Cancel"),
    allowed=CARRIERS,
    input=answers.AnswerInput,
    target="offer",
    offered=lambda offer, actor: (
        offer.status in (OfferStatus.PENDING, OfferStatus.OPEN) and _is_own(offer, actor)
    ),
    order_entry=True,
)
def offer_cancel(*, actor: Actor, now: datetime, offer: LoanOffer, reason: str) -> LoanOffer:
    """What is still open ends, and its assets go back to their carteira."""
    _check_own(offer, actor)
    if offer.status == OfferStatus.PENDING:
        procedures.close(procedures.lock(offer)[0], offer, Status.CANCELLED, now)
        return offer
    cut_offs.check_limit(now, offer.expires_at, deal_rules.LND_35)
    _check_open(offer, rules.LND_21)
    offering.close(offer, OfferStatus.CANCELLED, now)
    return offer


class TakingInput(PartyInput):
    seldom_used = CUSTODY

    quantity = Quantity(required=False, help_text=_("All that is open, if left out."))


def _may_take(offer: LoanOffer, actor: Actor) -> bool:
    return offer.status == OfferStatus.OPEN and (
        offer.counterparty_id is None or actor.acts_for(offer.counterparty_id)
    )


@operation(
    "loan_offer.take",
    _("Take"),
    allowed=CARRIERS,
    input=TakingInput,
    target="offer",
    offered=_may_take,
    order_entry=True,
)
def offer_take(
    *,
    actor: Actor,
    now: datetime,
    offer: LoanOffer,
    account: Account,
    quantity: int | None = None,
    **custody: Any,
) -> LoanOffer:
    """Hits or confirms it. The answer lists the `deals` and `loans` that you may see."""
    _check_access(actor, offer.modality, account, "may_enter")
    _check_open(offer, rules.LND_11 if offer.status == OfferStatus.EXPIRED else rules.LND_23)
    if offer.counterparty_id not in (None, account.participant_id):
        raise Refused(
            rules.LND_9, _("This offer is addressed to another participant."), field="account"
        )
    if (quantity or 0) > offer.open_quantity:
        raise Refused(
            rules.LND_23,
            _("Only %(open)d are open.") % {"open": offer.open_quantity},
            field="quantity",
        )
    taker = parties.make(offer, LoanSide(offer.side).other, account, **custody)
    dealing.strike(actor, now, offer, taker, quantity or offer.open_quantity)
    return offer
