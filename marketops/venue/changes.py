"""The operations under dual control, and how each shows what it would replace."""

from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Model

from marketops.api.resources import RESOURCES
from marketops.parameters.catalogue import PARAMETERS, values_at
from marketops.timekeeping import calendars

# Given the row that a rehearsal made or changed, and has since undone: the values that stand now.
Standing = Callable[[Any], Mapping[str, Any]]


def _same(*names: str) -> Standing:
    """The latest stored row that agrees with it in these columns."""

    def standing(row: Model) -> Mapping[str, Any]:
        rows = type(row)._default_manager.filter(**{name: getattr(row, name) for name in names})
        if day := getattr(row, "valid_from", None):
            rows = rows.filter(valid_from__lte=day).order_by("valid_from", "pk")
        found = rows.last()
        values: Mapping[str, Any] = RESOURCES[type(row)].present(found) if found else {}
        return values

    return standing


def _parameter(change: Any) -> Mapping[str, Any]:
    parameter = PARAMETERS[change.name]
    value = parameter.field.to_representation(values_at(change.valid_from)[parameter])
    return {"name": change.name, "value": value}


def _day(override: Any) -> Mapping[str, Any]:
    return {
        "calendar": override.calendar,
        "date": override.date,
        "is_business_day": calendars.load(override.calendar).is_business_day(override.date),
    }


UNDER_DUAL_CONTROL: dict[str, Standing] = {
    "control.change": _same("pk"),
    "parameter.set": _parameter,
    "trading_fee.set": _same("product", "day_trade", "category", "min_volume"),
    "lending_fee.set": _same("tariff"),
    "contract.create": _same("pk"),
    "contract.change": _same("pk"),
    "risk_terms.set": _same("pk"),
    "lending_terms.set": _same("pk"),
    "option_class.set": _same("pk"),
    "calendar.override": _day,
    "stop.declare": _same("pk"),
    "participant.register": _same("pk"),
    "participant.change": _same("pk"),
    "otc_participant.set": _same("pk"),
    "bank_client.set": _same("pk"),
    "fx_client.set": _same("pk"),
    "delivery_terms.set": _same("pk"),
    "warehouse.set": _same("pk"),
    "etf_index.set": _same("pk"),
    "registrar.name": _same("pk"),
}
