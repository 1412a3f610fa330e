"""Futures' contracts, and the dated rates that they are settled by."""

from django.db import models
from django.db.models import Q

from clearing.registry.models.kinds import Currency
from marketops.db.columns import PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _

CDI, SELIC, PTAX = "CDI", "SELIC", "PTAX"
# B3's own reference rate for the dollar, and the consumer price index pro rata to the day.
DOLLAR, IPCA = "USD", "IPCA"
# These are percent a year. Any other rate is a price or an index, and is above zero.
INTEREST_RATES = (CDI, SELIC)


class Quotation(models.TextChoices):
    PRICE = "price", _("A price")
    RATE_252 = "rate_252", _("A rate, compounded over 252 banking days")
    RATE_360 = "rate_360", _("A simple rate over 360 days")
    # Trades in these two are held as positions in their base contract.
    FORWARD_RATE = "forward_rate", _("The rate between two maturities of its base")
    DIFFERENTIAL = "differential", _("A differential to its base's settlement rate")


IN_UNIT_PRICE = (Quotation.RATE_252, Quotation.RATE_360)
STRUCTURED = (Quotation.FORWARD_RATE, Quotation.DIFFERENTIAL)


class ExpiryDay(models.TextChoices):
    """A day without a session gives way to the next session."""

    FIRST_SESSION = "first_session", _("The month's first session")
    FIFTEENTH = "fifteenth", _("The 15th")
    WEDNESDAY = "wednesday", _("The Wednesday nearest the 15th")
    THIRD_FRIDAY = "third_friday", _("The third Friday")
    LAST_SESSION = "last_session", _("The month's last session")


class Contract(models.Model):
    """The terms that all the maturities of a future share."""

    public_key = "code"
    normalise_name = staticmethod(str.upper)

    code = models.CharField(_("code"), max_length=5, unique=True)
    name = models.CharField(_("name"), max_length=200)
    quotation = models.CharField(_("quoted as"), max_length=12, choices=Quotation)
    base = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("base contract")
    )
    # A point is worth the multiplier, times the index if there is one.
    multiplier = models.DecimalField(_("multiplier"), **PRICE)
    currency = models.CharField(_("currency"), max_length=3, choices=Currency)
    index = models.CharField(_("rate that gives reais"), max_length=12, blank=True)
    index_lag = models.PositiveSmallIntegerField(_("banking days by which that rate lags"))
    tick = models.DecimalField(_("tick"), **PRICE)
    round_lot = models.PositiveIntegerField(_("round lot"))
    expiry_day = models.CharField(_("expiry counts from"), max_length=16, choices=ExpiryDay)
    expires_before = models.PositiveSmallIntegerField(_("sessions from expiry to that day"))
    stops_before = models.PositiveSmallIntegerField(_("sessions from the last trading to expiry"))
    # The final price is this rate of the banking day before expiry, for `final_units` units.
    final_rate = models.CharField(_("rate that gives the final price"), max_length=12, blank=True)
    final_units = models.PositiveIntegerField(_("units of that rate in the price"))
    agricultural = models.BooleanField(_("agricultural"))
    physical = models.BooleanField(_("delivered physically"))

    class Meta:
        verbose_name = _("futures contract")
        verbose_name_plural = _("futures contracts")
        constraints = [
            models.CheckConstraint(
                name="contract_units_positive",
                condition=Q(multiplier__gt=0, tick__gt=0, round_lot__gt=0, final_units__gt=0),
            ),
            models.CheckConstraint(
                name="foreign_contract_has_rate", condition=Q(currency="BRL") | ~Q(index="")
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code

    @property
    def is_in_unit_price(self) -> bool:
        """It trades in a rate, and is held in the unit price that the rate gives."""
        return self.quotation in IN_UNIT_PRICE

    @property
    def has_american_options(self) -> bool:
        return self.agricultural or self.code == "ISP"

    @property
    def is_structured(self) -> bool:
        return self.quotation in STRUCTURED


class Rate(models.Model):
    name = models.CharField(_("name"), max_length=12)
    date = models.DateField(_("date"))
    value = models.DecimalField(_("value"), **PRICE)

    class Meta:
        verbose_name = _("dated rate")
        verbose_name_plural = _("dated rates")
        constraints = [models.UniqueConstraint(fields=["name", "date"], name="one_rate_per_day")]

    def __str__(self) -> str:
        return f"{self.name} {self.date}"
