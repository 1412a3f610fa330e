from django.db.models import Model, Q, QuerySet

from marketops.access.actors import Actor
from marketops.access.scopes import own, scope, visible
from marketops.records.models import AuditEntry, EventPacket

scope(AuditEntry, own())
scope(
    EventPacket,
    lambda participant: Q(participant=participant) | Q(public=True),
    confined=lambda connection: Q(connection=connection) | Q(public=True),
)


def history(actor: Actor, row: Model) -> QuerySet[AuditEntry]:
    entries = visible(AuditEntry, actor)
    return entries.filter(subject_type=row._meta.label_lower, subject_id=row.pk).order_by("-id")
