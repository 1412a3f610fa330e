from django.db.models import Model, Q, QuerySet

from marketops.access.actors import Actor
from marketops.access.scopes import own, scope, visible
from marketops.db.columns import stored_type
from marketops.records.models import AuditEntry, EventPacket, Register, RegisterChange

scope(AuditEntry, own())
scope(RegisterChange, lambda participant: ~Q(register=Register.INVESTOR) | Q(kept_by=participant))
scope(
    EventPacket,
    lambda participant: Q(participant=participant) | Q(public=True),
    confined=lambda connection: Q(connection=connection) | Q(public=True),
)


def history(actor: Actor, row: Model) -> QuerySet[AuditEntry]:
    """What was done to the record, and to the approval that it waits on."""
    return visible(AuditEntry, actor).filter(_about(row)).order_by("-id")


def reasons_shown(row: Model) -> QuerySet[AuditEntry]:
    """The reasons that other parties may read. Show only their action, time and text."""
    return (
        AuditEntry.objects.filter(_about(row), reason_shown=True).exclude(reason="").order_by("-id")
    )


def _about(row: Model) -> Q:
    about = Q(subject_type=stored_type(row), subject_id=row.pk)
    if getattr(row, "has_private_id", False):
        about |= Q(subject_type=stored_type(row), subject_id=None, subject=str(row))
    if approval := getattr(row, "approval_id", None):
        about |= Q(subject_type="approvals.approval", subject_id=approval)
    return about
