"""Who pays through which bank, and when a sandbox's banks do."""

from datetime import datetime, timedelta

from django.db.models import Q

from clearing.settlement.models import Bank, BankClient, BankDelay
from marketops.access.models import Participant
from marketops.timekeeping import clock


def bank_of(participant: Participant) -> Bank | None:
    clients = BankClient.objects.filter(
        participant__in=[participant.pk, participant.clearing_member_id]
    )
    client = clients.filter(participant=participant).first() or clients.first()
    return client.bank if client else None


def expected_at(payer: Participant, on_time: datetime) -> datetime | None:
    """When a sandbox's bank will pay. None on a live data set, where payments are confirmed."""
    bank = bank_of(payer)
    if not clock.read().sandbox or (bank and bank.stopped_at):
        return None
    delays = BankDelay.objects.filter(
        Q(participant=payer) | Q(bank=bank.pk if bank else 0), date=clock.business_date(on_time)
    )
    delay = delays.order_by("pk").last()
    if delay is None:
        return on_time
    return None if delay.minutes is None else on_time + timedelta(minutes=delay.minutes)
