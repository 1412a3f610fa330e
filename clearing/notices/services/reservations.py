"""Entering, changing and cancelling reservations."""

from datetime import datetime
from typing import Any

from django.db.models import Sum
from rest_framework import serializers

from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.domain import (
    bids,
    book,
    collateral,
    offerings,
    parameters,
    priority,
    timetable,
)
from clearing.notices.models import (
    BidStatus,
    NoticeStatus,
    PriorityEnrolment,
    PublicNotice,
    PublicOffering,
    Reservation,
    SyndicateMember,
    Tranche,
)
from clearing.notices.rules import offerings as rules
from clearing.notices.services import accounts
from clearing.registry.domain.directory import Directory, check_may_grow
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, documents
from marketops import inputs
from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Percent, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Problem, Refused
from marketops.timekeeping import clock

SIZES = ("quantity", "amount")


class ReservationChangeInput(Input):
    example = {"quantity": 200}

    quantity = Quantity(required=False)
    amount = Amount(required=False, label=_("or amount"))
    price = inputs.Price(required=False, label=_("highest price"), help_text=_("Any, if left out."))
    rate = Percent(required=False, label=_("lowest rate"), help_text=_("For debt bid by rate."))


class OwnOrAnyAccount(AnyAccount):
    """Only the coordinator names other firms' accounts, so a bare number is the sender's own."""

    in_full = Reference.in_full


class _ReservationHolder(Input):
    offering = Reference(PublicOffering, label=_("offering"))
    account = OwnOrAnyAccount(label=_("deposit account"))
    document = Text(max_length=32, label=_("document"), help_text=_("Of the account's investor."))
    tranche = serializers.ChoiceField(
        [(each.value, each.label) for each in offerings.TRANCHES[::-1]],
        default=Tranche.RETAIL,
        label=_("tranche"),
    )


class ReservationInput(_ReservationHolder, ReservationChangeInput):
    example = {"document": "52998224725", "quantity": 100}


@operation(
    "reservation.enter", _("Enter a reservation"), allowed=CUSTODIANS, input=ReservationInput
)
def reservation_enter(
    *,
    actor: Actor,
    now: datetime,
    offering: PublicOffering,
    account: Account,
    document: str,
    **given: Any,
) -> Reservation:
    """By the account's custodian. The lead coordinator enters the institutional tranche.

    An account has one in each tranche.
    """
    offering = locks.row(PublicOffering, offering.pk)
    reservation = Reservation(notice=offering, side=Side.BUY, carteira=Carteira.FREE, **given)
    reservation.participant_id = account.participant_id
    actor.must_act_for(_sender_of(reservation))
    _check_hours(reservation, now)
    if reservation.tranche == Tranche.INSTITUTIONAL:
        reservation.other_party_id = (
            None
            if reservation.participant_id == offering.participant_id
            else offering.participant_id
        )
    else:
        _check_may_send(reservation)
    reservation.account = reservation.deposit_account = _checked(offering, account, document)
    if (
        earlier := book.open_bids(offering)
        .filter(account=reservation.account, tranche=reservation.tranche)
        .first()
    ):
        detail = _("%(account)s has reservation %(id)d in this tranche. Change that one.")
        raise Conflict(detail % {"account": account, "id": earlier.pk}, field="account")
    _check_size_and_limit(reservation)
    bids.store(reservation, now)
    bids.publish(reservation, "entered", now)
    return reservation


def _sender_of(reservation: Reservation) -> int | None:
    is_coordinators = reservation.tranche == Tranche.INSTITUTIONAL
    return reservation.notice.participant_id if is_coordinators else reservation.participant_id


def _check_hours(reservation: Reservation, now: datetime) -> None:
    offering = reservation.notice
    if offering.status not in (NoticeStatus.PUBLISHED, NoticeStatus.OPEN, NoticeStatus.CLOSED):
        raise Refused(rules.OFC_15, _("Its reservations are over."))
    opens_at = offering.starts_at
    # The coordinator's own book is built until the pricing.
    if reservation.tranche != Tranche.INSTITUTIONAL and now >= opens_at:
        cut_offs.check_limit(now, offering.ends_at, rules.OFC_15)
        cut_offs.check(now, parameters.RESERVING_CLOSES, rules.OFC_15)
        opens_at = cut_offs.on(clock.business_date(now), parameters.RESERVING_OPENS)
    if now < opens_at:
        detail = _("Reservations are taken from %(time)s.") % {"time": clock.as_text(opens_at)}
        raise Refused(rules.OFC_15, detail)


def _check_may_send(reservation: Reservation) -> None:
    offering, custodian = reservation.notice, reservation.participant_id
    if SyndicateMember.objects.filter(offering=offering.pk, participant=custodian).exists():
        return
    if reservation.tranche != Tranche.PRIORITY:
        raise Refused(rules.OFC_12, _("This custodian is not in the offering's syndicate."))
    if offering.by_invitation:
        raise Refused(
            rules.OFC_13, _("The syndicate is by invitation, and this custodian has none.")
        )
    if not PriorityEnrolment.objects.filter(participant=custodian).exists():
        raise Refused(rules.OFC_13, _("This custodian must first enrol for priority reservations."))


def _checked(offering: PublicNotice, named: Account, document: str) -> Account:
    """Of another firm's account, the coordinator learns only whether all is in order."""
    account = Account.with_unopened.get(pk=named.pk) if named.is_stand_in else named
    try:
        accounts.check_final(offering, account)
        ledger.check_deposit_account(account)
        check_may_grow(account, "account")
        Eligibility(Directory()).check_enabled(account, offering.instrument)
        if account.holder != documents.compact(document):
            detail = _("That is not the document of the holder of %(account)s.")
            raise Refused(rules.OFC_14, detail % {"account": account}, field="document")
    except Problem:
        if not named.is_stand_in:
            raise
        detail = _("%(account)s is not an open deposit account of that investor.")
        raise Refused(rules.OFC_14, detail % {"account": named}, field="account") from None
    return account


def _check_size_and_limit(reservation: Reservation) -> None:
    offering = reservation.notice
    if (reservation.quantity is None) == (reservation.amount is None):
        raise Refused(rules.OFC_14, _("Give a quantity or an amount."), field="quantity")
    own, other = ("price", "rate") if offering.rate is None else ("rate", "price")
    if getattr(reservation, other) is not None:
        detail = _("This offering goes by %(name)s alone.") % {"name": own}
        raise Refused(rules.OFC_14, detail, field=other)
    rule, most = rules.OFC_14, offering.quantity or 0
    if reservation.tranche == Tranche.PRIORITY:
        if not offering.priority_factor:
            raise Refused(rules.OFC_16, _("This offering gives no priority."), field="tranche")
        rule, most = rules.OFC_16, priority.entitlement(offering, reservation.account)
        reservation.entitled = most
    elif reservation.tranche == Tranche.INSTITUTIONAL:
        if reservation.amount:
            raise Invalid(_("The coordinator allots a quantity."), field="amount")
        others = (
            book.open_bids(offering).filter(tranche=reservation.tranche).exclude(pk=reservation.pk)
        )
        taken = others.aggregate(total=Sum("quantity", default=0))["total"]
        rule, most = rules.OFC_17, offering.institutional_quantity - int(taken)
    if (reservation.quantity or 1) > most:
        detail = _("This account can reserve up to %(most)d in this tranche.") % {"most": most}
        raise Refused(rule, detail, field="quantity")


def _is_own_and_open(reservation: Reservation, actor: Actor) -> bool:
    return reservation.status == BidStatus.OPEN and actor.acts_for(_sender_of(reservation))


def _check_own_and_open(reservation: Reservation, actor: Actor) -> None:
    actor.must_act_for(_sender_of(reservation))
    if reservation.status != BidStatus.OPEN:
        raise Conflict(_("This reservation is no longer open."))


@operation(
    "reservation.change",
    _("Change the reservation"),
    allowed=CUSTODIANS,
    input=ReservationChangeInput,
    target="reservation",
    offered=_is_own_and_open,
)
def reservation_change(
    *, actor: Actor, now: datetime, reservation: Reservation, **changes: Any
) -> Reservation:
    """It then counts as the newest. A quantity replaces an amount, and the reverse."""
    _check_own_and_open(reservation, actor)
    _check_hours(reservation, now)
    if changes.keys() & SIZES:
        reservation.quantity = reservation.amount = None
    for name, value in changes.items():
        setattr(reservation, name, value)
    _check_size_and_limit(reservation)
    bids.store(reservation, now)
    bids.publish(reservation, "changed", now)
    return reservation


@operation(
    "reservation.cancel",
    _("Cancel the reservation"),
    allowed=CUSTODIANS,
    target="reservation",
    offered=_is_own_and_open,
)
def reservation_cancel(*, actor: Actor, now: datetime, reservation: Reservation) -> Reservation:
    """While reservations are taken or, if it needs collateral, until that is due."""
    _check_own_and_open(reservation, actor)
    if (
        collateral.guarantees(reservation.notice, reservation.tranche)
        and now > reservation.notice.ends_at
    ):
        cut_offs.check_limit(now, timetable.collateral_due(reservation.notice), rules.OFC_24)
    else:
        _check_hours(reservation, now)
    bids.cancel(reservation, now)
    return reservation
