"""Derivatives' steps at day end."""

from clearing.derivatives.domain import (
    daily_settlement,
    expiry,
    forward_maturity,
    linked_purchases,
    structured_trades,
)
from marketops.dayend.steps import step
from marketops.i18n.messages import gettext_lazy as _

step("option_expiry", _("Expiring options are exercised, or lapse"))(expiry.expire_options)
step("futures", _("Futures are settled, and expire"))(daily_settlement.settle_futures)
step("base_legs", _("The file of structured trades is sent"))(structured_trades.send_file)
step("linked_purchases", _("Purchases are linked to what they will cover"))(linked_purchases.link)
step("forwards", _("Forwards are numbered, and mature"))(forward_maturity.number_and_mature)
step("forward_fines", _("Uncovered forwards are fined"))(forward_maturity.fine_uncovered)
