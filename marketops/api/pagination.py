import re
from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions, pagination
from rest_framework.request import Request

from marketops.access.actors import Actor
from marketops.access.scopes import leading
from marketops.db.columns import list_order
from marketops.i18n.messages import gettext as _
from marketops.problems import Invalid

PAGE_SIZE = 100
PAGE_SIZE_MAX = 1000
PARAMETERS = ("cursor", "page_size")


class OldestFirst(pagination.CursorPagination):
    ordering = "id"
    page_size = PAGE_SIZE
    page_size_query_param = "page_size"

    def page_for(self, actor: Actor, rows: QuerySet[Any], request: Request) -> list[Any]:
        cursor = self.decode_cursor(request) or pagination.Cursor(0, False, None)
        self.ordering = key = list_order(rows)
        ahead = rows.order_by(f"-{key}" if cursor.reverse else key)
        if cursor.position is not None:
            ahead = ahead.filter(**{f"{key}__{'lt' if cursor.reverse else 'gt'}": cursor.position})
        near = leading(ahead, actor, cursor.offset + self.get_page_size(request) + 1)
        return self.paginate_queryset(rows.filter(near), request) or []

    def get_page_size(self, request: Request) -> int:
        text = request.query_params.get("page_size", str(PAGE_SIZE))
        if not re.fullmatch(r"[0-9]{1,4}", text) or not 1 <= int(text) <= PAGE_SIZE_MAX:
            detail = _("page_size must be from 1 to %(most)d.") % {"most": PAGE_SIZE_MAX}
            raise Invalid(detail, field="page_size")
        return int(text)

    def decode_cursor(self, request: Request) -> pagination.Cursor | None:
        invalid = Invalid(_("This cursor did not come from this list."), field="cursor")
        try:
            cursor = super().decode_cursor(request)
        except exceptions.NotFound as error:
            raise invalid from error
        position = cursor.position if cursor else None
        if position is not None and not re.fullmatch(r"[0-9]{1,18}", str(position)):
            raise invalid
        return cursor
