"""The vocabulary that offers, deals and loans share."""

from decimal import Decimal
from typing import Any

from django.db import models

from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text

RATE: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class Modality(models.TextChoices):
    REGISTERED = "registered", _("Registered")
    ELECTRONIC_D0 = "electronic_d0", _("Electronic D+0")
    ELECTRONIC_D1 = "electronic_d1", _("Electronic D+1")
    FIXED_INCOME_ETF = "fixed_income_etf", _("Fixed-income ETF")
    GOVERNMENT_BOND = "government_bond", _("Federal bond")
    REPO = "repo", _("Repo")


class Index(models.TextChoices):
    CDI = "CDI", "CDI"
    SELIC = "SELIC", "SELIC"


class LoanSide(models.TextChoices):
    LEND = "lend", _("Lend")
    BORROW = "borrow", _("Borrow")

    @property
    def other(self) -> "LoanSide":
        return LoanSide.BORROW if self == LoanSide.LEND else LoanSide.LEND

    @property
    def role(self) -> str:
        """The prefix of this side's columns on a loan."""
        return "lender" if self == LoanSide.LEND else "borrower"

    @property
    def leg(self) -> int:
        """The sign of its position."""
        return 1 if self == LoanSide.LEND else -1


class Tariff(models.TextChoices):
    ELECTRONIC = "electronic", _("Electronic")
    ELECTRONIC_DIRECT = "electronic_direct", _("Electronic, direct")
    REGISTERED = "registered", _("Registered")
    FIXED_INCOME_ETF = "fixed_income_etf", _("Fixed-income ETF")
    COMPULSORY = "compulsory", _("Compulsory")
    COMPULSORY_ETF = "compulsory_etf", _("Compulsory, fixed-income ETF")
    GOVERNMENT_BOND = "government_bond", _("Federal bond")
    REPO = "repo", _("Repo")


class Negotiated(models.Model):
    """What a renewal may change, beside the dates. A rate is fixed, or else it floats."""

    quantity = models.PositiveBigIntegerField(_("quantity"))
    rate = models.DecimalField(_("rate, % a year"), null=True, **RATE)
    index = models.CharField(_("index"), max_length=5, choices=Index, null=True)
    percentage = models.DecimalField(_("% of the index"), null=True, **RATE)
    callable_by_borrower = models.BooleanField(
        _("callable by a repo's buyer"), default=False, db_default=False
    )

    class Meta:
        abstract = True

    @property
    def rate_in_words(self) -> str:
        figure = decimal_text(self.rate or self.percentage or Decimal(0))
        return f"{figure}% {self.index or ''}".strip()


class Lent(Negotiated):
    """What is lent, how, and at what rate."""

    modality = models.CharField(_("modality"), max_length=20, choices=Modality)
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    callable = models.BooleanField(_("callable by the lender"))
    callable_on_tender = models.BooleanField(_("callable on a tender offer"), default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def is_repo(self) -> bool:
        return self.modality == Modality.REPO
