"""Derivatives' deadlines, and their steps at day end."""

from clearing.derivatives.domain import (
    daily_settlement,
    expiry,
    forward_maturity,
    linked_purchases,
    structured_trades,
    swap_accrual,
    swaps,
)
from clearing.derivatives.domain.financing import open_offers, running
from clearing.derivatives.services import financing
from marketops.dayend.steps import step
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import CLEARING, after_limit, deadline

step("option_expiry", _("Expiring options are exercised, or lapse"))(expiry.expire_options)
step("futures", _("Futures are settled, and expire"))(daily_settlement.settle_futures)
step("base_legs", _("The file of structured trades is sent"))(structured_trades.send_file)
step("swap_accrual", _("Swaps accrue the days that were lost"))(swap_accrual.settle)
step("linked_purchases", _("Purchases are linked to what they will cover"))(linked_purchases.link)
step("forwards", _("Forwards are numbered, and mature"))(forward_maturity.number_and_mature)
step("forward_fines", _("Uncovered forwards are fined"))(forward_maturity.fine_uncovered)

deadline(
    "financing.auctions",
    _("A financing auction ends"),
    after_limit(running, "ends_at"),
    prepares=CLEARING,
    strict=True,
)(financing.end_auctions)
deadline(
    "financing.offers",
    _("Financing offers expire"),
    after_limit(open_offers, "expires_at"),
    needs=CLEARING,
    strict=True,
)(financing.expire_offers)
deadline("swaps.booking", swaps.BOOKING.label, swaps.next_booking, prepares=CLEARING)(
    swaps.book_those_due
)
deadline("swaps.lapse", swaps.CONFIRMATIONS_CLOSE.label, swaps.next_lapse, strict=True)(swaps.lapse)
