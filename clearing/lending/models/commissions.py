from django.db import models

from clearing.lending.models.terms import RATE, LoanSide
from clearing.registry.models import Account
from marketops.db.columns import append_only
from marketops.i18n.messages import gettext_lazy as _


class LoanCommission(models.Model):
    """What a broker charges its client: on one loan or, with none named, on the account's next."""

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    side = models.CharField(_("side"), max_length=6, choices=LoanSide)
    loan = models.ForeignKey(
        "Loan", models.PROTECT, related_name="+", verbose_name=_("loan"), null=True
    )
    rate = models.DecimalField(_("rate, % a year"), **RATE)
    share = models.DecimalField(_("% of the remuneration"), **RATE)
    paid_to = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("paid to")
    )
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("commission")
        verbose_name_plural = _("commissions")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"
