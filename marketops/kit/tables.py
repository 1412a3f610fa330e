"""Tables whose columns are a resource's own fields."""

from collections.abc import Iterable, Sequence
from typing import Any

import django_tables2 as tables
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from marketops.api.outputs import column_path
from marketops.api.resources import Resource
from marketops.kit import cells


class FieldColumn(tables.Column):  # type: ignore[misc]
    def __init__(self, resource: Resource, name: str, *, opens_record: bool) -> None:
        self.resource = resource
        self.field = resource.presenter.fields[name]
        self.opens_record = opens_record
        align = {"class": "number"} if cells.is_amount(self.field) and not opens_record else {}
        sortable = name in resource.stored_fields
        is_private = getattr(resource.model, "has_private_id", False)
        super().__init__(
            verbose_name=capfirst(self.field.label),
            empty_values=(),
            accessor="pk",
            orderable=None if sortable else False,
            # The id breaks ties, so that paging never repeats or skips a row.
            order_by=(column_path(self.field), "list_order" if is_private else "id"),
            attrs={"th": align, "td": align},
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> "FieldColumn":
        # Tables copy their columns, but the field and resource behind this one are shared.
        return self

    def render(self, record: Any) -> SafeString:
        url = (
            self.opens_record
            and record.pk
            and cells.record_url(self.resource.model, self.resource.name_of(record))
        )
        if url:
            name, remark = self.field.get_attribute(record), self.resource.remark(record)
            return format_html('<a href="{}">{}</a>{}', url, name, cells.remark(remark))
        return cells.cell(self.field, record)


def build(resource: Resource, columns: Sequence[str], rows: Iterable[Any], **options: Any) -> Any:
    """The first column opens the record."""
    extra = [
        (name, FieldColumn(resource, name, opens_record=index == 0))
        for index, name in enumerate(columns)
    ]
    return tables.Table(rows, extra_columns=extra, template_name="kit/table.html", **options)
