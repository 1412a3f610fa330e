"""The times of a settlement day."""

from datetime import date, datetime, time

from django.utils.translation import gettext_lazy as _

from clearing.custody import obligations
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import (
    CONSISTENCY_CHECKS,
    Parameter,
    Values,
    time_of_day,
)
from marketops.problems import Invalid

DELIVERY = obligations.DELIVERY
FINAL_BALANCES = time_of_day("settlement.final_balances", _("Net balances become final"), "14:10")
PAYMENT = time_of_day("settlement.payment", _("Debtor members must have paid"), "14:50")
EXCHANGE = time_of_day("settlement.exchange", _("Creditors get their assets and cash"), "15:50")
STEPS = [DELIVERY, FINAL_BALANCES, PAYMENT, EXCHANGE]


def at(day: date, step: Parameter[time]) -> datetime:
    return cut_offs.on(day, step)


def _keep_in_order(values: Values) -> None:
    times = [values[step] for step in STEPS]
    if times != sorted(times):
        names = ", ".join(step.name for step in STEPS)
        raise Invalid(
            _("These times must stay in this order: %(names)s.") % {"names": names}, field="value"
        )


CONSISTENCY_CHECKS.append(_keep_in_order)
