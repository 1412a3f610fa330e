"""The values from which examples are put together, by a field's name or its last word."""

from typing import Any

from django.db.models import Model

from marketops.db.columns import public_key

DAY, INSTANT = "2026-03-02", "2026-03-02T10:30:00-03:00"
RECORD_NAMES = {
    "Account": "3-1001",
    "Bank": "341",
    "DayEnd": DAY,
    "Instrument": "WEGE3",
    "Investor": "52998224725",
    "OtcAccount": "3-1001",
    "Participant": "3",
    "Professional": "OP1",
}

OTHER_PARTY = {
    **dict.fromkeys(("counterparty", "seller", "to_participant"), "72"),
    **dict.fromkeys(("borrower_account", "sell_account", "to_account"), "72-1001"),
}
SECRET = "(shown only here)"
# Fields that examples fill in. Any other nullable field is shown as null.
SELDOM_NULL = {"account", "asset", "instrument", "participant", "price", "quantity", "maturity"}

BY_FORMAT = {
    "date": DAY,
    "date-time": INSTANT,
    "email": "investor@example.com",
    "uri": "https://venue.example/api/v1/",
    "binary": "(the file)",
}

TEXTS = {
    **dict.fromkeys(("asset", "assets", "instrument", "symbol"), RECORD_NAMES["Instrument"]),
    **dict.fromkeys(("account", "in"), RECORD_NAMES["Account"]),
    **dict.fromkeys(("code", "participant"), RECORD_NAMES["Participant"]),
    **dict.fromkeys(("actor", "by", "username"), "back-office"),
    **dict.fromkeys(("reason", "justification", "error"), "Asked for by the investor"),
    **dict.fromkeys(("after", "cursor"), "1"),
    "bank": RECORD_NAMES["Bank"],
    "carteira": "2101-6",
    "client_order_id": "order-1",
    "document": RECORD_NAMES["Investor"],
    "factor": "2",
    "isin": "BRWEGEACNOR0",
    "location": "SP1",
    "name": "Example",
    "number": "1001",
    "password": "a long pass phrase",
    "url": "https://broker.example/hooks",
    "venue": "b3",
}

DECIMALS = {
    **dict.fromkeys(("amount", "cash", "value", "volume"), "1000.00"),
    **dict.fromkeys(("rate", "percent", "haircut"), "3.50"),
    **dict.fromkeys(("fee", "fine", "tax"), "0.25"),
    **dict.fromkeys(("factor", "multiplier", "ratio"), "2"),
    "tick": "0.01",
    "price": "10.00",
}

INTEGERS = {"quantity": 100, "lot": 100, "minutes": 5, "filled_quantity": 0, "failures": 0}

DATES = {"settlement_date": "2026-03-04", "maturity": "2026-04-06", "expiry": "2026-03-20"}


def name_of(model: type[Model]) -> str:
    return "1" if public_key(model) == "id" else RECORD_NAMES.get(model.__name__, "EXAMPLE")


def known(name: str, schema: dict[str, Any], kind: str | None) -> Any:
    """A value that suits a field of this name, or None."""
    values: dict[str, Any] = {}
    if kind == "integer":
        values = INTEGERS
    elif kind == "string":
        by_format = {"decimal": DECIMALS, "date": DATES, None: TEXTS}
        values = by_format.get(schema.get("format"), {})
    return values.get(name, values.get(name.rpartition("_")[2]))


def plain(name: str, schema: dict[str, Any], kind: str | None) -> Any:
    """A value of the right type, for a name that says nothing."""
    if kind == "string":
        by_format = {**BY_FORMAT, "decimal": DECIMALS["price"]}
        return by_format.get(schema.get("format", ""), name.replace("_", " "))
    return {"integer": 1, "number": 1, "boolean": False}.get(kind or "", {})
