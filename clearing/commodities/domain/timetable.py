"""The times of a delivery's steps, and how they follow outages, stops and new parameters."""

from datetime import date, time
from typing import Any

from clearing.commodities.models import (
    Delivery,
    DeliveryNotice,
    DeliveryNoticeStatus,
    DeliveryStatus,
)
from clearing.custody.domain import ledger
from clearing.settlement.domain import timetable as settlement_times
from clearing.settlement.domain.postponements import Postponement
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, Values, time_of_day
from marketops.parameters.models import ParameterValue
from marketops.problems import Conflict, Invalid
from marketops.timekeeping.catch_up import CatchUp

PREFIX = "delivery."
NOTICE = time_of_day(f"{PREFIX}notice", _("Delivery notices are filed until"), "18:00")
DECISION = time_of_day(f"{PREFIX}decision", _("The house decides on delivery notices"), "20:00")
SHOWING = time_of_day(f"{PREFIX}showing", _("Lots are shown to buyers from"), "10:00")
CHOICE = time_of_day(f"{PREFIX}choice", _("Buyers choose their lots until"), "18:00")
BILLING = time_of_day(f"{PREFIX}billing", _("Buyers send their billing data until"), "14:00")
INVOICE = time_of_day(f"{PREFIX}invoice", _("Sellers send their invoices until"), "18:00")
ORDER = time_of_day(f"{PREFIX}order", _("Delivery orders are issued"), "10:00")
RECEIPT = time_of_day(f"{PREFIX}receipt", _("Quality receipts and challenges come until"), "18:00")

# When a notice or a delivery in each status is next due.
TIMES: dict[str, Parameter[time]] = {
    DeliveryNoticeStatus.APPROVED: SHOWING,
    DeliveryNoticeStatus.OFFERED: CHOICE,
    DeliveryStatus.AWAITING_NOTICE: DECISION,
    DeliveryStatus.AWAITING_BILLING: BILLING,
    DeliveryStatus.AWAITING_INVOICE: INVOICE,
    DeliveryStatus.AWAITING_PAYMENT: settlement_times.PAYMENT,
    DeliveryStatus.AWAITING_ORDER: ORDER,
    DeliveryStatus.AWAITING_RECEIPT: RECEIPT,
    DeliveryStatus.DELIVERED: settlement_times.EXCHANGE,
}
IN_ORDER = [(NOTICE, DECISION), (SHOWING, CHOICE), (BILLING, INVOICE), (ORDER, RECEIPT)]
SCHEDULED = (DeliveryNotice, Delivery)


def set_status(row: DeliveryNotice | Delivery, status: str, day: date | None = None) -> None:
    """With the day on which that status ends, unless nothing falls due in it."""
    row.status, row.due_on, row.due_at = status, day, day and cut_offs.on(day, TIMES[status])
    row.save()


def check_order(values: Values) -> None:
    for earlier, later in IN_ORDER:
        if values[earlier] >= values[later]:
            detail = _("These times must stay in this order: %(names)s.")
            raise Invalid(detail % {"names": f"{earlier.name}, {later.name}"}, field="value")


def follow_parameter(change: ParameterValue, **signal: Any) -> None:
    if change.name in {each.name for each in TIMES.values()}:
        _reschedule()


def move_step_limits(catch_up: CatchUp, **signal: Any) -> None:
    ledger.hold()
    for model in SCHEDULED:
        catch_up.move(model.objects.all(), "due_at")


def postpone_steps(postponement: Postponement, **signal: Any) -> None:
    for model in SCHEDULED:
        rows = model.objects.filter(due_on__gte=postponement.stop.first_day)
        # The latest first, so that no row moves twice.
        for day in sorted(filter(None, set(rows.values_list("due_on", flat=True))), reverse=True):
            later = postponement.later(day)
            count = rows.filter(due_on=day).update(due_on=later)
            postponement.note(model, "due_at", day, later, count)
    _reschedule()


def keep_day_open(day: date, **signal: Any) -> None:
    if any(model.objects.filter(due_on=day).exists() for model in SCHEDULED):
        detail = _(
            "A commodity's delivery has a step on %(day)s. Declare an extraordinary holiday, "
            "which moves it."
        )
        raise Conflict(detail % {"day": day}, field="date")


def _reschedule() -> None:
    ledger.hold()
    for model in SCHEDULED:
        rows = model.objects.exclude(due_at=None)
        for status, day in list(rows.values_list("status", "due_on").distinct()):
            assert day
            rows.filter(status=status, due_on=day).update(due_at=cut_offs.on(day, TIMES[status]))
