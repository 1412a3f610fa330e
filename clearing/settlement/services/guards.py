from datetime import date
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext as _

from clearing.custody.models import Obligation
from marketops.problems import Conflict
from marketops.timekeeping.services import day_closing


@receiver(day_closing)
def keep_settlement_days_open(day: date, **signal: Any) -> None:
    """A day that trades already count on, or count across, cannot be closed."""
    if Obligation.objects.filter(settlement_date__gte=day).exists():
        detail = _("Trades already settle on or after %(day)s, so it cannot be closed.")
        raise Conflict(detail % {"day": day}, field="date")
