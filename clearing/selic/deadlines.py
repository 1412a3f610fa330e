from functools import partial

from clearing.selic.domain import payments
from clearing.selic.models import BondPaymentStatus
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import CLEARING, at_midnight, deadline

deadline(
    "selic.holders",
    _("The holders of a coupon or a redemption are recorded"),
    at_midnight(partial(payments.with_status, BondPaymentStatus.SCHEDULED), "payment_date"),
    prepares=CLEARING,
    needs=CLEARING,
)(payments.record_holders)
deadline(
    "selic.pass_through",
    payments.PASS_THROUGH.label,
    compiled_queries.least(partial(payments.with_status, BondPaymentStatus.DUE), "due_at"),
)(payments.pass_on)
