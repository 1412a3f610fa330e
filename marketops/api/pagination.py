import re
from typing import Any

from django.core import signing
from django.db.models import QuerySet
from rest_framework import exceptions, pagination
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from marketops.access.actors import Actor
from marketops.access.scopes import leading
from marketops.api.sorting import PARAMETER, Order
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
        invalid = _foreign_cursor()
        try:
            cursor = super().decode_cursor(request)
        except exceptions.NotFound as error:
            raise invalid from error
        position = cursor.position if cursor else None
        if position is not None and not re.fullmatch(r"[0-9]{1,18}", str(position)):
            raise invalid
        return cursor


class Sorted(OldestFirst):
    """DRF's cursor holds one value and an offset, so it would lose rows among ties and nulls.

    This one holds every key of a row, and is signed so that only such values reach the database.
    """

    def __init__(self, order: Order) -> None:
        self.order = order

    def page_for(self, actor: Actor, rows: QuerySet[Any], request: Request) -> list[Any]:
        self.address, size = request.build_absolute_uri(), self.get_page_size(request)
        self.signer = signing.Signer(salt=f"{request.path} {request.query_params[PARAMETER]}")
        goes_back, place = self._read(request.query_params.get("cursor"))
        ahead = (self.order.backwards() if goes_back else self.order).after(rows, place)
        found = list(ahead.filter(leading(ahead, actor, size + 1))[: size + 1])
        self.rows, has_more, has_left = found[:size], len(found) > size, place is not None
        if goes_back:
            self.rows.reverse()
            self.has_next, self.has_previous = has_left, has_more
        else:
            self.has_next, self.has_previous = has_more, has_left
        return self.rows

    def get_next_link(self) -> str | None:
        return self._link(self.rows[-1:], goes_back=False) if self.has_next else None

    def get_previous_link(self) -> str | None:
        return self._link(self.rows[:1], goes_back=True) if self.has_previous else None

    def _link(self, edge: list[Any], *, goes_back: bool) -> str:
        """From an empty page, whose rows have gone meanwhile, it leads to the list's near end."""
        place = [_plain(value) for value in self.order.place_of(edge[0])] if edge else None
        cursor = self.signer.sign_object([goes_back, place], compress=True)
        return replace_query_param(self.address, "cursor", cursor)

    def _read(self, cursor: str | None) -> tuple[bool, list[Any] | None]:
        try:
            goes_back, place = self.signer.unsign_object(cursor) if cursor else (False, None)
        except signing.BadSignature as error:
            raise _foreign_cursor() from error
        return goes_back, place


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, int) else str(value)


def _foreign_cursor() -> Invalid:
    return Invalid(_("This cursor did not come from this list."), field="cursor")
