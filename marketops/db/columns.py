"""Column types and table guards that every area shares."""

from decimal import Decimal
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Model

from marketops.money import AMOUNT_DIGITS, PRICE_DIGITS, PRICE_PLACES

PRICE: dict[str, Any] = {"max_digits": PRICE_DIGITS, "decimal_places": PRICE_PLACES}
AMOUNT: dict[str, Any] = {"max_digits": AMOUNT_DIGITS, "decimal_places": 2}
ZERO = Decimal("0.00")

# For tables that take millions of rows a day, where a foreign key's check on each row would cost
# more than the insert. Their targets cannot be deleted, and `verify` looks for strays.
UNCHECKED: dict[str, Any] = {"db_constraint": False, "db_index": False}


def append_only() -> list[pgtrigger.Trigger]:
    return [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)]


def only_postponed() -> list[pgtrigger.Trigger]:
    """Append-only but for the settlement date, which an extraordinary holiday moves."""
    return [
        *never_deleted(),
        pgtrigger.ReadOnly(name="only_postponed", exclude=["settlement_date"]),
    ]


def never_deleted() -> list[pgtrigger.Trigger]:
    return [pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete)]


def stored_type(row: Model) -> str:
    """The same for a row and its proxy, so that it has one history."""
    return (row._meta.concrete_model or type(row))._meta.label_lower


def public_key(model: type[Model]) -> str:
    """The column by which people name a row: a code, a symbol, a document, or else its id."""
    return getattr(model, "public_key", "id")


def hides_id(model: type[Model], participant_id: int | None) -> bool:
    """Whether the model's ids, and so their order, are kept from that reader."""
    return participant_id is not None and getattr(model, "has_private_id", False)


def list_order(rows: models.QuerySet[Any]) -> str:
    """What "oldest first" goes by: the id, unless the rows are annotated with another key."""
    return "list_order" if "list_order" in rows.query.annotations else "id"


def public_name(row: models.Model) -> Any:
    return getattr(row, public_key(type(row)))
