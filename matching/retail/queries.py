from collections import defaultdict

from django.db.models import Q

from marketops.access.scopes import own, scope
from matching.retail.models import AppointmentStatus, RlpAccount, RlpAppointment

scope(RlpAccount, own())
scope(RlpAppointment, lambda broker: Q(participant=broker) | Q(counterparty=broker))


def counterparties() -> dict[int, list[tuple[int, int]]]:
    """By instrument, each broker that has appointed another, and that other."""
    found = defaultdict(list)
    rows = RlpAppointment.objects.filter(status=AppointmentStatus.EFFECTIVE).order_by("pk")
    for instrument, broker, other in rows.values_list("instrument", "participant", "counterparty"):
        found[instrument].append((broker, other))
    return found
