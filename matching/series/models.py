from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.registry.models import Instrument, OptionRight, OptionStyle
from marketops.access.models import Participant
from marketops.approvals.models import Approvable, Status
from marketops.db.columns import PRICE, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField

PERCENT: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class SeriesRequest(Approvable):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    symbol = models.CharField(_("symbol"), max_length=20)
    underlying = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("underlying")
    )
    right = models.CharField(_("right"), max_length=4, choices=OptionRight)
    style = models.CharField(_("style"), max_length=10, choices=OptionStyle)
    strike = models.DecimalField(_("strike"), **PRICE)
    expiry = models.DateField(_("expiry"))
    reference_price = models.DecimalField(_("reference price"), null=True, **PRICE)
    same_day = models.BooleanField(_("to trade today"))
    # Unless the participant gave it, the ticker is chosen again on approval, in case it is taken.
    is_named = models.BooleanField(default=False)
    reason = models.CharField(_("reason"), max_length=200)
    committee = SentenceField(_("why the risk committee decides"), blank=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    listed = ArrayField(
        models.CharField(max_length=20), default=list, verbose_name=_("series listed")
    )
    trades_from = models.DateTimeField(_("trades from"), null=True)
    # Set while a same-day series' second notice is still to be given.
    notice_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("series request")
        verbose_name_plural = _("series requests")
        indexes = [
            models.Index(
                fields=["notice_at"], condition=Q(notice_at__isnull=False), name="series_notice_due"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.symbol


class SeriesDelisting(models.Model):
    """The idle series that were delisted at one go: one series, or those of an underlying."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    delisted = ArrayField(models.CharField(max_length=20), verbose_name=_("series delisted"))
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("delisting of idle series")
        verbose_name_plural = _("delistings of idle series")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Volatility(models.Model):
    """The model's inputs for all the options on an underlying, or for one series."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    volatility = models.DecimalField(_("volatility, % a year"), **PERCENT)
    rate = models.DecimalField(_("interest rate, % a year"), null=True, **PERCENT)
    relative_shocks = models.BooleanField(
        _("shocks are a percentage of the volatility"), default=True
    )
    auction_down = models.DecimalField(_("auction shock, down"), default=Decimal(20), **PERCENT)
    auction_up = models.DecimalField(_("auction shock, up"), default=Decimal(20), **PERCENT)
    rejection_down = models.DecimalField(_("rejection shock, down"), default=Decimal(50), **PERCENT)
    rejection_up = models.DecimalField(_("rejection shock, up"), default=Decimal(50), **PERCENT)
    auction_band = models.DecimalField(_("minimum auction band"), default=Decimal("0.05"), **PRICE)
    rejection_band = models.DecimalField(
        _("minimum rejection band"), default=Decimal("0.10"), **PRICE
    )
    interval_seconds = models.PositiveIntegerField(
        _("seconds of the underlying's low and high"), default=300
    )
    active = models.BooleanField(_("in force"), default=True)
    changed_at = models.DateTimeField(_("changed at"))

    class Meta:
        verbose_name = _("volatility")
        verbose_name_plural = _("volatilities")
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.instrument)


class Pivot(models.Model):
    """A liquid maturity, whose contract's other maturities take their tunnels' centre from it."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    active = models.BooleanField(_("in force"), default=True)
    changed_at = models.DateTimeField(_("changed at"))

    class Meta:
        verbose_name = _("pivot maturity")
        verbose_name_plural = _("pivot maturities")
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.instrument)
