from django.db import models

from clearing.custody.models import Holding
from marketops.db.columns import UNCHECKED


class BlockedBefore(models.Model):
    """What a holding had blocked before its first change of a day. A trigger writes it.

    The row with no holding marks the day of an upgrade, before which nothing was noted.
    """

    holding = models.ForeignKey(Holding, models.PROTECT, null=True, related_name="+", **UNCHECKED)
    date = models.DateField()
    blocked = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["holding", "date"], name="blocked_once_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.date} #{self.holding_id}"
