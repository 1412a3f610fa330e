from django.contrib import admin

from marketops.kit.admin import ReadOnlyAdmin, register_app
from marketops.records.models import EventPacket

register_app("records")


@admin.register(EventPacket)
class EventPacketAdmin(ReadOnlyAdmin):
    list_display = ["last_cursor", "at", "participant", "public", "size"]
    list_select_related = ["participant"]
