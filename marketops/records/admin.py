from django.contrib import admin

from marketops.kit.admin import ReadOnlyAdmin, register
from marketops.records.models import AuditEntry, EventPacket

register(AuditEntry)


@admin.register(EventPacket)
class EventPacketAdmin(ReadOnlyAdmin):
    list_display = ["last_cursor", "at", "participant", "public", "size"]
    list_select_related = ["participant"]
