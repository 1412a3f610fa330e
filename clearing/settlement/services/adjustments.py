"""Manual debits, credits and fee refunds, which a second supervisor must approve."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Sum
from rest_framework import serializers

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import Obligation, ObligationKind
from clearing.registry.domain.directory import check_open
from clearing.registry.models import Account
from clearing.settlement.domain import day_steps, timetable
from clearing.settlement.models import AdjustmentKind, AdjustmentStatus, CashAdjustment
from marketops.access.actors import Actor, supervisors
from marketops.access.rules import ACC_4
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.db.columns import ZERO
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Reference, Text
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import JUST_AFTER

ANSWER_HOURS = whole_number(
    "settlement.adjustment_hours",
    _("Hours that a second supervisor has to approve a cash adjustment"),
    24,
    least=1,
    most=720,
)
FEES = (
    *(ObligationKind.TRADING_FEE, ObligationKind.CLEARING_FEE, ObligationKind.LENDING_FEE),
    ObligationKind.OTC_FEE,
)


class ChargedFee(Reference):
    def __init__(self, **options: Any) -> None:
        charged = Obligation.objects.filter(kind__in=FEES, account__isnull=False, amount__lt=0)
        super().__init__(Obligation, among=lambda actor: charged.all(), **options)

    def _refusal(self, name: str) -> str:
        return str(_("%(kind)s %(name)s is not a fee that an account was charged."))


class CashAdjustmentInput(Input):
    example = {"kind": "manual_credit", "account": "3-1001", "amount": "150.00"}

    kind = serializers.ChoiceField(AdjustmentKind.choices, label=_("kind"))
    account = Reference(Account, required=False, help_text=_("A refund takes it from its fee."))
    fee = ChargedFee(
        required=False,
        label=_("fee refunded"),
        help_text=_("For a refund: the cash entry of a fee that has settled."),
    )
    amount = Amount(
        required=False, help_text=_("Without a sign. For a refund, all that is left, if left out.")
    )
    reason = Text(
        label=_("reason"),
        help_text=_("The participant and its clearing member read it, and statements show it."),
    )
    same_day = serializers.BooleanField(
        default=False,
        label=_("settle today"),
        help_text=_(
            "It must then be approved before today's balances are final. Otherwise it settles on "
            "the business day after its approval."
        ),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        is_refund = attrs["kind"] == AdjustmentKind.FEE_REFUND
        needed = {"fee"} if is_refund else {"account", "amount"}
        errors = dict.fromkeys(
            sorted(needed - attrs.keys()), _("This kind of adjustment needs it.")
        )
        if "fee" in attrs and not is_refund:
            errors["fee"] = _("Only a refund names a fee.")
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


@operation(
    "cash_adjustment.request",
    _("Ask for an adjustment"),
    allowed=supervisors,
    input=CashAdjustmentInput,
)
def adjustment_request(
    *, actor: Actor, now: datetime, fee: Obligation | None = None, **terms: Any
) -> CashAdjustment:
    """Nothing is owed until another supervisor approves. Silence rejects."""
    ledger.hold()
    if fee:
        terms |= _refund_of(fee, terms.get("account"), terms.get("amount"))
    adjustment = CashAdjustment(fee=fee, **terms)
    _check_account(adjustment.account)
    same = {name: terms[name] for name in ("kind", "account", "amount", "reason")}
    pending = CashAdjustment.objects.filter(status=AdjustmentStatus.PENDING, fee=fee, **same)
    if twin := pending.first():
        raise Conflict(_("Adjustment %(id)d says the same, and is pending.") % {"id": twin.pk})
    due_at = now + timedelta(hours=values_at(now)[ANSWER_HOURS])
    if adjustment.same_day:
        today = clock.business_date(now)
        _check_balances_open(today, now)
        due_at = min(due_at, timetable.at(today, timetable.FINAL_BALANCES) - 2 * JUST_AFTER)
    adjustment.save()
    SECOND_SUPERVISOR.start(
        adjustment,
        actor=actor,
        now=now,
        summary=concat(adjustment, ": ", adjustment.reason),
        stages=[[Party(None, "supervisor", due_at, Silence.REJECT)]],
    )
    return adjustment


def _refund_of(fee: Obligation, account: Account | None, amount: Decimal | None) -> dict[str, Any]:
    if account not in (None, fee.account):
        detail = _("This fee was charged to %(account)s.")
        raise Invalid(detail % {"account": fee.account}, field="account")
    # Until then, day end may work the fee out again.
    if not day_steps.is_done(fee.settlement_date, timetable.EXCHANGE):
        detail = _("This fee settles on %(day)s. It can be refunded once it has.")
        raise Conflict(detail % {"day": fee.settlement_date}, field="fee")
    earlier = CashAdjustment.objects.filter(
        fee=fee, status__in=[AdjustmentStatus.PENDING, AdjustmentStatus.EFFECTIVE]
    )
    left = -fee.amount - earlier.aggregate(total=Sum("amount", default=ZERO))["total"]
    if not left or (amount and amount > left):
        detail = _(
            "This fee was %(charged)s, and %(left)s of it is left to refund, counting refunds "
            "that await approval."
        )
        raise Conflict(detail % {"charged": -fee.amount, "left": left}, field="amount")
    return {"account": fee.account, "amount": amount or left}


def _check_account(account: Account) -> None:
    check_open(account)
    if account.participant.clearing_member_id is None:
        detail = _("Participant %(code)s has no clearing member to answer for its cash.")
        raise Refused(ACC_4, detail % {"code": account.participant.code}, field="account")


def _check_balances_open(day: date, now: datetime) -> None:
    final = timetable.FINAL_BALANCES
    if not calendars.exchange().is_business_day(day):
        raise Conflict(_("Nothing settles on %(day)s.") % {"day": day}, field="same_day")
    if now >= timetable.at(day, final) or day_steps.is_done(day, final):
        detail = _("The net balances of %(day)s are final. Ask for it to settle on the next day.")
        raise Conflict(detail % {"day": day}, field="same_day")


def _decided(adjustment: CashAdjustment, status: Status, now: datetime) -> None:
    if status != Status.APPROVED:
        adjustment.status = AdjustmentStatus(status.value)
        adjustment.save(update_fields=["status"])
        return
    assert adjustment.approval
    account, day = adjustment.account, calendars.exchange().shift(clock.business_date(now), 1)
    _check_account(account)
    if adjustment.same_day:
        # An outage may have put off the time to answer, but not the day that was asked for.
        day = clock.business_date(adjustment.approval.requested_at)
        _check_balances_open(day, now)
    amount = -adjustment.amount if adjustment.kind == AdjustmentKind.DEBIT else adjustment.amount
    due = obligations.Due(account.pk, amount, adjustment.pk)
    obligations.owe(ObligationKind(adjustment.kind), day, [due])
    adjustment.status, adjustment.settlement_date = AdjustmentStatus.EFFECTIVE, day
    adjustment.save(update_fields=["status", "settlement_date"])
    feed.publish_to(
        now,
        "cash_adjustment.effective",
        [account.participant_id, account.participant.clearing_member_id],
        {
            "id": adjustment.pk,
            "kind": adjustment.kind,
            "account": account.code,
            "amount": amount,
            "settlement_date": day,
            "reason": adjustment.reason,
        },
    )


SECOND_SUPERVISOR = Procedure("cash_adjustment", CashAdjustment, _decided)
