from django.db import models

from clearing.registry.models import Instrument
from clearing.settlement.models import GrossTrade
from marketops.db.columns import PRICE, never_deleted


class GrossFill(models.Model):
    """How a book made a gross trade: what the replay and the brokers' limits need of it."""

    OF_THE_EXECUTION = (
        *("instrument_id", "number", "traded_at", "price", "quantity", "buy_order", "sell_order"),
    )

    gross_trade = models.OneToOneField(GrossTrade, models.PROTECT, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    number = models.BigIntegerField()
    traded_at = models.DateTimeField(db_index=True)
    price = models.DecimalField(**PRICE)
    quantity = models.BigIntegerField()
    buy_order = models.BigIntegerField()
    sell_order = models.BigIntegerField()

    class Meta:
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.instrument} #{self.number}"
