"""Derivatives' steps at day end."""

from django.utils.translation import gettext_lazy as _

from clearing.derivatives import expiry, kinds, linking, marking, maturing
from marketops.dayend.steps import day_end_step

__all__ = ["kinds"]  # It registers the kinds of position.

day_end_step(30, "option_expiry", _("Expiring options are exercised, or lapse"))(
    expiry.expire_options
)
day_end_step(35, "futures", _("Futures are settled, and expire"))(marking.settle_futures)
day_end_step(40, "linked_purchases", _("Purchases are linked to what they will cover"))(
    linking.link
)
day_end_step(45, "forwards", _("Forwards are numbered, and mature"))(maturing.number_and_mature)
day_end_step(50, "forward_fines", _("Uncovered forwards are fined"))(maturing.fine_uncovered)
