"""What the workers do for settlement."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from clearing.custody import ledger
from clearing.settlement import (
    buying_in,
    course,
    fees,
    fining,
    forecast,
    gross,
    netting,
    outages,
    paying,
)
from clearing.settlement.models import Payment
from clearing.settlement.services import defaulters
from marketops import frequent
from marketops.dayend.steps import Night, day_end_step
from marketops.timekeeping.sweep import CLEARING, deadline

deadline(
    "settlement.lost_days",
    _("What fell on the days of an outage moves"),
    frequent.least(outages.with_days_to_move, "began_at"),
    place=5,
    prepares=CLEARING,
)(outages.move_lost_days)


@deadline(
    "settlement.sandbox_payment",
    _("The sandbox's banks pay"),
    frequent.least(Payment.objects.all, "expected_at"),
    place=210,
    prepares=CLEARING,
)
def pay_in_sandbox(now: datetime) -> None:
    ledger.hold()
    for payment in Payment.objects.filter(expected_at__lte=now).order_by("pk"):
        paying.receive(payment, now, now)


deadline(
    "settlement.reversals",
    _("Buy-ins are reversed"),
    buying_in.next_reversal,
    place=220,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
)(buying_in.reverse)
deadline(
    "settlement.step",
    _("The settlement day's next step"),
    course.next_due,
    place=230,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
)(course.take_step)
deadline(
    "settlement.gross",
    _("A gross or bilateral payment falls due"),
    gross.next_due,
    place=240,
    strict=True,
)(gross.advance)
deadline(
    "defaulters",
    _("An investor joins or leaves the defaulters' list"),
    defaulters.next_due,
    place=250,
    strict=True,
)(defaulters.advance)
day_end_step(65, "fail_fines", _("Fails that are not operational are fined"))(fining.decide_fails)
day_end_step(70, "fees", _("Fees are charged, and their file is sent"))(fees.charge)


@day_end_step(88, "shortfalls", _("Accounts that may fail to deliver are picked out"))
def pick_out_wanting(night: Night) -> int:
    netting.bring_up_to_date()
    return forecast.sift(night.now)
