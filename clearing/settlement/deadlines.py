"""What the workers do for settlement."""

from datetime import datetime

from clearing.custody.domain import ledger
from clearing.settlement.domain import (
    buy_ins,
    conversions,
    day_steps,
    fees,
    fines,
    forecast,
    gross,
    netting,
    non_residents,
    outages,
    payments,
)
from clearing.settlement.models import DollarPayment, Payment
from clearing.settlement.services import defaulters
from marketops.dayend.steps import Night, step
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import CLEARING, after_limit, deadline

deadline(
    "settlement.lost_days",
    _("What fell on the days of an outage moves"),
    compiled_queries.least(outages.with_days_to_move, "began_at"),
    prepares=CLEARING,
)(outages.move_lost_days)


@deadline(
    "settlement.sandbox_payment",
    _("The sandbox's banks pay"),
    compiled_queries.least(Payment.objects.all, "expected_at"),
    prepares=CLEARING,
)
def pay_in_sandbox(now: datetime) -> None:
    ledger.hold()
    for payment in Payment.objects.filter(expected_at__lte=now).order_by("pk"):
        payments.receive(payment, now, now)


deadline(
    "settlement.sandbox_dollars",
    _("The sandbox's non-residents pay"),
    compiled_queries.least(DollarPayment.objects.all, "expected_at"),
    prepares=CLEARING,
)(non_residents.pay_in_sandbox)
deadline(
    "settlement.dollars",
    _("A non-resident's time to pay ends"),
    after_limit(non_residents.with_a_limit),
    prepares=CLEARING,
    strict=True,
)(non_residents.pass_limits)
deadline(
    "settlement.reversals",
    _("Buy-ins are reversed"),
    buy_ins.next_reversal,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
)(buy_ins.reverse)
deadline(
    "settlement.step",
    _("The settlement day's next step"),
    day_steps.next_due,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
)(day_steps.take_step)
deadline(
    "settlement.gross", _("A gross or bilateral payment falls due"), gross.next_due, strict=True
)(gross.advance)
deadline(
    "defaulters",
    _("An investor joins or leaves the defaulters' list"),
    defaulters.next_due,
    strict=True,
)(defaulters.advance)
step("fail_fines", _("Fails that are not operational are fined"))(fines.decide_fails)
step("fees", _("Fees are charged, and their file is sent"))(fees.charge)
step("dollars", _("Non-residents' amounts are converted into dollars"))(conversions.convert)


@step("shortfalls", _("Accounts that may fail to deliver are picked out"))
def narrow_watch_list(night: Night) -> int:
    netting.bring_up_to_date()
    return forecast.narrow_watch_list(night.now)
