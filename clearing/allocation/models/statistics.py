"""A day's statistics, kept by the database as trades are written."""

from decimal import Decimal

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.registry.models import Instrument
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.money import PRICE_PLACES

# The venue of a strategy's legs. Their prices were not made in their own books, and count in no
# statistic.
STRATEGY_VENUE = "strategy"
GROUP = "trade_date, instrument_id, venue"
SUMMED = f"{GROUP}, number, price, quantity, amount, cancelled_at"
ADD_UP = f"""
    INSERT INTO allocation_tradesubtotal ({GROUP}, first_trade, earliest, latest, high, low,
        notional, trades, quantity, volume)
    SELECT {GROUP}, min(id), min(ARRAY[number, price]), max(ARRAY[number, price]), max(price),
        min(price), sum(price * quantity), count(*), sum(quantity), sum(amount)
    FROM {{trades}} WHERE cancelled_at IS NULL AND venue <> '{STRATEGY_VENUE}' GROUP BY {GROUP}
"""
# One statement sees trades and subtotals at one instant, even during a capture. Two such statements
# at once would count twice, so the trigger takes a lock first.
ADD_UP_AGAIN = f"""
    WITH changed AS (
        SELECT {GROUP} FROM (
            (SELECT {SUMMED} FROM old_rows EXCEPT SELECT {SUMMED} FROM new_rows) UNION ALL
            (SELECT {SUMMED} FROM new_rows EXCEPT SELECT {SUMMED} FROM old_rows)) either
        GROUP BY {GROUP}
    ), outdated AS (
        DELETE FROM allocation_tradesubtotal WHERE ({GROUP}) IN (TABLE changed)
    ) {ADD_UP.format(trades=f"changed JOIN allocation_trade USING ({GROUP})")}
"""
TRIGGERS = [
    pgtrigger.Trigger(
        name="add_up",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        referencing=pgtrigger.Referencing(new="new_rows"),
        func=f"{ADD_UP.format(trades='new_rows')}; RETURN NULL;",
    ),
    pgtrigger.Trigger(
        name="add_up_again",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Update,
        referencing=pgtrigger.Referencing(old="old_rows", new="new_rows"),
        func=f"""
            IF EXISTS (SELECT {SUMMED} FROM old_rows EXCEPT SELECT {SUMMED} FROM new_rows) THEN
                PERFORM pg_advisory_xact_lock({Lock.POSITIONS.value}, 0);
                {ADD_UP_AGAIN};
            END IF;
            RETURN NULL;
        """,
    ),
]


def _exact() -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=40, decimal_places=PRICE_PLACES)


class TradeSubtotal(models.Model):
    """What one statement added to a statistic. Captures only insert these, so they never wait."""

    trade_date = models.DateField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", **UNCHECKED)
    venue = models.CharField(max_length=10)
    first_trade = models.BigIntegerField()
    # Each is a trade's number and its price.
    earliest = ArrayField(_exact())
    latest = ArrayField(_exact())
    high = models.DecimalField(**PRICE)
    low = models.DecimalField(**PRICE)
    notional = _exact()
    trades = models.BigIntegerField()
    quantity = models.BigIntegerField()
    volume = _exact()

    class Meta:
        indexes = [models.Index(fields=["trade_date", "instrument"], name="subtotal_day")]

    def __str__(self) -> str:
        return f"#{self.pk}"


class TradeStatistic(models.Model):
    """A day's trades in one instrument at one venue: a database view of the subtotals."""

    instrument = models.ForeignKey(
        Instrument, models.DO_NOTHING, related_name="+", verbose_name=_("instrument")
    )
    venue = models.CharField(_("venue"), max_length=10)
    date = models.DateField(_("date"))
    open = models.DecimalField(pgettext_lazy("price", "open"), **PRICE)
    high = models.DecimalField(_("high"), **PRICE)
    low = models.DecimalField(_("low"), **PRICE)
    close = models.DecimalField(_("last"), **PRICE)
    average = models.DecimalField(_("average"), **PRICE)
    trades = models.BigIntegerField(_("trades"))
    quantity = models.BigIntegerField(_("quantity"))
    volume = models.DecimalField(_("volume"), **AMOUNT)

    class Meta:
        managed = False
        verbose_name = _("day's statistics")
        verbose_name_plural = _("statistics")

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"
