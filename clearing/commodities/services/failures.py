"""The house's decisions on a failed delivery."""

from datetime import date, datetime
from decimal import Decimal

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.commodities import rules
from clearing.commodities.domain import deliveries, eligibility, failures, notices
from clearing.commodities.models import Delivery, DeliveryNotice, DeliveryStatus, FailureCause
from clearing.registry.models import Account
from marketops.access.actors import Actor, supervisors
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Price, Reference, Text
from marketops.operations import operation
from marketops.problems import Invalid, Refused
from marketops.timekeeping import calendars, clock


def _can_fail(delivery: Delivery, actor: Actor) -> bool:
    return delivery.status in deliveries.TIMED


class DeliveryFailureInput(Input):
    at_fault = serializers.ChoiceField(Side.choices, label=_("side at fault"))
    reason = Text(label=_("reason"))


@operation(
    "commodity_delivery.declare_failure",
    _("Declare it failed"),
    allowed=supervisors,
    input=DeliveryFailureInput,
    target="delivery",
    offered=_can_fail,
    shows_reason=True,
)
def delivery_declare_failure(
    *, actor: Actor, now: datetime, delivery: Delivery, at_fault: str, reason: str
) -> Delivery:
    """For a seller that cannot deliver, or a buyer that may not receive."""
    if not _can_fail(delivery, actor):
        detail = _("A delivery cannot be declared failed while it stands as: %(status)s.")
        raise Refused(rules.STL_81, detail % {"status": delivery.get_status_display()})
    for notice in DeliveryNotice.objects.filter(delivery=delivery):
        notices.cancel_if_pending(notice, now)
    deliveries.fail(delivery, at_fault, FailureCause.DECLARED, now)
    return delivery


def _has_failed(delivery: Delivery, actor: Actor) -> bool:
    return delivery.status == DeliveryStatus.FAILED


class RemedyInput(Input):
    fine = Exact(
        required=False,
        max_digits=20,
        decimal_places=2,
        min_value=ZERO,
        label=_("fine"),
        help_text=_("In reais. The contract's rate, if left out; 0 for none."),
    )
    reason = Text(label=_("reason"), help_text=_("Both sides read it."))


def _begin_remedy(delivery: Delivery, fine: Decimal | None, now: datetime) -> None:
    if delivery.status != DeliveryStatus.FAILED:
        raise Refused(rules.STL_81, _("This delivery has not failed, or is already decided."))
    failures.charge_fine(delivery, fine, now)


def _new_day(until: date | None, now: datetime) -> date:
    calendar, today = calendars.exchange(), clock.business_date(now)
    if until and (until <= today or not calendar.is_business_day(until)):
        raise Invalid(_("Give a business day that has not begun."), field="until")
    return until or calendar.shift(today, 1)


class DeliveryExtensionInput(RemedyInput):
    until = Day(
        required=False,
        label=_("day of the next step"),
        help_text=_("The next business day, if left out."),
    )


@operation(
    "commodity_delivery.extend",
    _("Extend its dates"),
    allowed=supervisors,
    input=DeliveryExtensionInput,
    target="delivery",
    offered=_has_failed,
    shows_reason=True,
)
def delivery_extend(
    *,
    actor: Actor,
    now: datetime,
    delivery: Delivery,
    reason: str,
    until: date | None = None,
    fine: Decimal | None = None,
) -> Delivery:
    """The step that failed gets a new day, and the later ones count from it."""
    _begin_remedy(delivery, fine, now)
    failures.extend(delivery, _new_day(until, now), now)
    return delivery


class DeliverySubstituteInput(DeliveryExtensionInput):
    account = Reference(Account, label=_("substitute's account"))
    price = Price(
        required=False,
        label=_("substitute's price"),
        help_text=_("If it is worse than the delivery's. The party at fault pays the difference."),
    )


@operation(
    "commodity_delivery.substitute",
    _("Name a substitute"),
    allowed=supervisors,
    input=DeliverySubstituteInput,
    target="delivery",
    offered=_has_failed,
    shows_reason=True,
)
def delivery_substitute(
    *,
    actor: Actor,
    now: datetime,
    delivery: Delivery,
    account: Account,
    reason: str,
    price: Decimal | None = None,
    until: date | None = None,
    fine: Decimal | None = None,
) -> Delivery:
    """It takes the place of the party at fault. Any payment is refunded, and billed again."""
    _begin_remedy(delivery, fine, now)
    if account in (delivery.buy_account, delivery.sell_account):
        raise Invalid(_("This account is already a side of the delivery."), field="account")
    if account.participant.clearing_member_id is None:
        detail = _("Participant %(code)s has no clearing member to answer for its cash.")
        raise Refused(rules.STL_81, detail % {"code": account.participant.code}, field="account")
    eligibility.check_final(account, "account")
    if delivery.at_fault == Side.BUY:
        eligibility.check_free_to_receive(account, delivery.instrument, "account")
    failures.substitute(delivery, account, price, _new_day(until, now), now)
    return delivery


class CashSettlementInput(RemedyInput):
    price = Price(label=_("market price"), help_text=_("As the future is quoted."))


@operation(
    "commodity_delivery.settle_in_cash",
    _("Settle it in cash"),
    allowed=supervisors,
    input=CashSettlementInput,
    target="delivery",
    offered=_has_failed,
    shows_reason=True,
)
def delivery_settle_in_cash(
    *,
    actor: Actor,
    now: datetime,
    delivery: Delivery,
    price: Decimal,
    reason: str,
    fine: Decimal | None = None,
) -> Delivery:
    """The party at fault pays the other's loss at that price. The lot stays with its seller."""
    _begin_remedy(delivery, fine, now)
    failures.settle_in_cash(delivery, price, now)
    return delivery
