"""The banks' answers under a notice, and a custodian's restrictions on delivery."""

from datetime import datetime
from decimal import Decimal

from clearing.custody.domain import ledger
from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.domain import bids, collateral, parameters, payments, settlement, timetable
from clearing.notices.models import NoticePayment, PaymentStatus, Reservation, Tranche
from clearing.notices.rules import offerings as rules
from clearing.notices.services import accounts
from clearing.notices.services.collateral import is_custodians_own
from clearing.registry.models import Account
from clearing.settlement.domain import gross
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.timekeeping import clock


def _check_awaited(payment: NoticePayment, now: datetime) -> None:
    if payment.status in (PaymentStatus.PAID, PaymentStatus.CANCELLED):
        raise Conflict(
            _("This payment is not awaited: %(status)s.") % {"status": payment.get_status_display()}
        )
    cut_offs.check_limit(now, payment.due_at, rules.OFC_21)
    if payment.status == PaymentStatus.DEFAULTED:
        raise Refused(rules.OFC_21, _("Payments under this notice have closed."))


@operation(
    "notice_payment.acknowledge",
    _("The bank has confirmed the amount"),
    allowed=supervisors,
    target="payment",
    offered=lambda payment, actor: payment.status == PaymentStatus.DUE,
)
def payment_acknowledge(*, actor: Actor, now: datetime, payment: NoticePayment) -> NoticePayment:
    """The bank's LTR0002. No money has moved yet."""
    _check_awaited(payment, now)
    is_shared = payment.message == gross.SAME_BANK_NOTICE
    payments.set_status(payment, PaymentStatus.CONFIRMED, now, "" if is_shared else gross.CONFIRMED)
    return payment


class AmountReceivedInput(Input):
    amount = Amount(
        required=False, help_text=_("What was credited. All that is left, if left out.")
    )


@operation(
    "notice_payment.confirm",
    _("Confirm the payment"),
    allowed=supervisors,
    input=AmountReceivedInput,
    target="payment",
    offered=lambda payment, actor: payment.status in payments.AWAITED,
)
def payment_confirm(
    *, actor: Actor, now: datetime, payment: NoticePayment, amount: Decimal | None = None
) -> NoticePayment:
    """Record that money has reached the house. Parts add up, and an excess is returned."""
    _check_awaited(payment, now)
    payments.receive(payment, amount or payment.outstanding, now)
    return payment


class DeliveryRestrictionInput(Input):
    to_account = Reference(
        Account,
        required=False,
        label=_("restricted assets go to"),
        help_text=_("The custodian's own account. Only for a tranche with collateral."),
    )


def _may_restrict(reservation: Reservation, actor: Actor) -> bool:
    is_due = reservation.notice.awaits_payments and reservation.tranche != Tranche.UNDERWRITING
    return (
        is_due
        and reservation.allotted > 0
        and not reservation.restricted
        and actor.acts_for(reservation.participant_id)
    )


@operation(
    "reservation.restrict",
    _("Restrict its delivery"),
    allowed=CUSTODIANS,
    input=DeliveryRestrictionInput,
    target="reservation",
    offered=_may_restrict,
)
def reservation_restrict(
    *, actor: Actor, now: datetime, reservation: Reservation, to_account: Account | None = None
) -> Reservation:
    """For an investor that has not paid its custodian.

    Without collateral it only says whose assets a shortfall of the custodian's takes first.
    """
    offering = reservation.notice
    actor.must_act_for(reservation.participant_id)
    if not _may_restrict(reservation, actor):
        raise Refused(rules.OFC_26, _("An allotment is restricted once, before payments close."))
    if clock.business_date(now) != offering.settlement_date:
        detail = _("Deliveries are restricted on %(day)s.") % {"day": offering.settlement_date}
        raise Refused(rules.OFC_26, detail)
    cut_offs.check_limit(
        now, timetable.on_settlement_day(offering, parameters.PAYMENTS), rules.OFC_26
    )
    if collateral.guarantees(offering, reservation.tranche):
        is_own = to_account and to_account.participant_id == reservation.participant_id
        if not (to_account and is_own and is_custodians_own(to_account)):
            raise Refused(
                rules.OFC_29, _("Name an account of the custodian's own."), field="to_account"
            )
        accounts.check_final(offering, to_account, "to_account")
    elif to_account:
        raise Invalid(
            _("In this tranche they go to the seller or the coordinator."), field="to_account"
        )
    reservation.restricted, reservation.restricted_to = True, to_account
    reservation.save()
    bids.publish(reservation, "restricted", now)
    return reservation


def _may_lift(reservation: Reservation, actor: Actor) -> bool:
    return bool(
        reservation.restricted_to_id
        and reservation.notice.step
        and actor.acts_for(reservation.participant_id)
    )


@operation(
    "reservation.lift",
    _("Lift the restriction"),
    allowed=CUSTODIANS,
    target="reservation",
    offered=_may_lift,
)
def reservation_lift(*, actor: Actor, now: datetime, reservation: Reservation) -> Reservation:
    """The assets then go to the investor."""
    actor.must_act_for(reservation.participant_id)
    if not reservation.restricted_to_id:
        raise Refused(rules.OFC_30, _("Only a restriction in a tranche with collateral is lifted."))
    limit = timetable.on_settlement_day(reservation.notice, parameters.RESTRICTIONS)
    cut_offs.check_limit(now, limit, rules.OFC_30)
    if not reservation.notice.step:
        raise Refused(
            rules.OFC_30,
            _("This notice is over: %(status)s.")
            % {"status": reservation.notice.get_status_display()},
        )
    ledger.hold()
    settlement.lift(reservation, now)
    bids.publish(reservation, "lifted", now)
    return reservation
