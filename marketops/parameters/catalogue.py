"""Parameters are declared beside the code that reads them, each with its default."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Generic, TypeVar

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.inputs import Percent, Whole
from marketops.timekeeping import clock

T = TypeVar("T")

PARAMETERS: dict[str, "Parameter[Any]"] = {}
CHANGES = Prepared("""
    SELECT name, value FROM parameters_parametervalue WHERE valid_from <= %s ORDER BY valid_from, id
""")
CHANGES_BY_DAY_END = Prepared(f"""
    SELECT name, value, valid_from, valid_from <= greatest(now, %s)
    FROM parameters_parametervalue, ({clock.READING}) reading (now)
    WHERE valid_from <= %s ORDER BY valid_from, id
""")


@dataclass(frozen=True, eq=False)
class Parameter(Generic[T]):
    name: str
    label: StrOrPromise
    default: T
    field: serializers.Field[Any, Any, Any, Any]

    def __post_init__(self) -> None:
        if PARAMETERS.setdefault(self.name, self) is not self:
            raise ValueError(f"{self.name} is declared twice")


@dataclass(frozen=True)
class Values:
    """Every parameter as it stands at one instant."""

    stored: Mapping[str, Any]

    def __getitem__(self, parameter: Parameter[T]) -> T:
        if parameter.name not in self.stored:
            return parameter.default
        value: T = parameter.field.to_internal_value(self.stored[parameter.name])
        return value


def values_at(instant: datetime) -> Values:
    return Values({name: json.loads(value) for name, value in sql.rows(CHANGES, [instant])})


def values_on(day: date) -> Values:
    """The values for a business day: those in force now, or at its start or end if not today.

    A time of day that is still to come when a change of it takes effect already follows that
    change, but never falls before it.
    """
    stored: dict[str, Any] = {}
    bounds = [clock.instant(day), clock.instant(day, time.max)]
    for name, text, valid_from, is_in_force in sql.rows(CHANGES_BY_DAY_END, bounds):
        parameter = PARAMETERS.get(name)
        if is_in_force:
            stored[name] = json.loads(text)
        elif parameter and isinstance(parameter.default, time):
            begins = valid_from.astimezone(clock.SAO_PAULO).time()
            if Values(stored)[parameter] >= begins:
                stored[name] = max(parameter.field.to_internal_value(json.loads(text)), begins)
    return Values(stored)


def time_of_day(name: str, label: StrOrPromise, default: str) -> Parameter[time]:
    field = serializers.TimeField(input_formats=["%H:%M", "%H:%M:%S"])
    return Parameter(name, label, time.fromisoformat(default), field)


def whole_number(
    name: str, label: StrOrPromise, default: int, *, least: int, most: int
) -> Parameter[int]:
    return Parameter(name, label, default, Whole(min_value=least, max_value=most))


def percent(name: str, label: StrOrPromise, default: str, *, most: int = 100) -> Parameter[Decimal]:
    return Parameter(name, label, Decimal(default), Percent(most=most))
