"""The fields of an operation's input, strict in the same way for REST, pages and files."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy, deepcopy
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar

from django.db import models
from django.utils.text import Truncator, capfirst
from django_stubs_ext import StrOrPromise
from rest_framework import serializers
from rest_framework.fields import empty

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import SCOPES, public, visible
from marketops.db.columns import public_key, public_name
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import PRICE_DIGITS, PRICE_PLACES, QUANTITY_MAX, decimal_text
from marketops.problems import ERRORS_LISTED_MAX, Invalid, Problem

WHOLE_NUMBER = re.compile(r"-?[0-9]{1,40}")
DECIMAL_NUMBER = re.compile(r"-?[0-9]{1,40}(\.[0-9]{1,40})?")
NAME = re.compile(r"[\w./ @+-]{1,64}")
YEARS = range(1980, 2100)
NESTING = (serializers.BaseSerializer, serializers.ListField, serializers.DictField)
UNFIT = _("%(kind)s %(name)s exists, but cannot be used here.")

Nameable = Callable[[Actor], models.QuerySet[Any]]


class Input(serializers.Serializer[Any]):
    """Refuses unknown fields, so that a misspelt option is never silently dropped."""

    # Fields that a form folds away until they are asked for.
    seldom_used: ClassVar[Collection[str]] = ()
    # Fields that a form shows only to the house's staff.
    house_only: ClassVar[Collection[str]] = ()
    # Choices that a form offers only to the house's staff.
    house_choices: ClassVar[Collection[str]] = ()
    # Optional fields that the house's staff must fill in, since they have no participant.
    asked_of_house: ClassVar[Collection[str]] = ()
    # Fields for an id that the sender chooses and may use only once. A form suggests one.
    used_once: ClassVar[Collection[str]] = ()
    # Fields that a form for changes sends together, if one of them has changed.
    sent_together: ClassVar[Collection[str]] = ()
    # What the API's example of it has, where its required fields alone would make a poor one.
    example: ClassVar[Mapping[str, Any]] = {}

    @classmethod
    def read(cls, query: Mapping[str, Sequence[str]]) -> dict[str, Any]:
        """The values of a page's query, for fields that name no record."""
        form = cls(data={name: texts[-1] for name, texts in query.items()})
        if not form.is_valid():
            raise Invalid.from_fields(form.errors)
        return dict(form.validated_data)

    @classmethod
    def readers(cls, data: Mapping[str, Any]) -> Mapping[str, Any]:
        """For text whose type depends on the rest of the input: the field that will read it."""
        return {}

    def get_fields(self) -> dict[str, Any]:
        """DRF builds each field anew for every request, which only one with children needs."""
        return {
            name: deepcopy(field) if isinstance(field, NESTING) else copy(field)
            for name, field in self._declared_fields.items()
        }

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            if unknown := data.keys() - self.fields.keys():
                first = islice((key for key in data if key in unknown), ERRORS_LISTED_MAX + 1)
                raise serializers.ValidationError({key: [_("Unknown field.")] for key in first})
            # Null stands for an optional field left out, which is how answers show one too.
            data = {
                key: value
                for key, value in data.items()
                if value is not None or self.fields[key].required
            }
            return self._read_fields(data)
        return super().to_internal_value(data)

    def _read_fields(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """A batch gives the same few values a thousand times, and each is read once."""
        values: dict[str, Any] = {}
        self._writable_fields, fresh = [], {}
        for name, field, is_needed in self._by_need:
            given = data.get(name, empty)
            if given is empty and not is_needed:
                continue
            if type(given) in (str, int) or (given is empty and isinstance(field.default, str)):
                if (known := self._known.get((name, given), empty)) is not empty:
                    values[field.source] = known
                    continue
                fresh[field.source] = name, given
            self._writable_fields.append(field)
        read: dict[str, Any] = super().to_internal_value(data)
        for source, key in fresh.items():
            # A list is not cached, because its receiver could change it.
            if not isinstance(value := read.get(source, empty), list | dict):
                self._known[key] = value
        return values | read

    # Only the fields that were sent. DRF is slow even to skip one, and an order omits most.
    _writable_fields: Any = ()

    @cached_property
    def _known(self) -> dict[tuple[str, Any], Any]:
        return {}

    @cached_property
    def _by_need(self) -> list[tuple[str, Any, bool]]:
        return [
            (name, each, each.required or each.default is not empty)
            for name, each in self.fields.items()
        ]

    def run_validators(self, value: Any) -> None:
        """DRF would go through every field, even with no validator to give them to."""
        if self.validators:
            super().run_validators(value)


def read_or_problem(form: Input, data: Any) -> dict[str, Any] | Problem:
    """For one entry of a batch, which gets its own problem while the others go on."""
    try:
        return dict(form.run_validation(data))
    except serializers.ValidationError as error:
        return Invalid.from_fields(error.detail)


class NoInput(Input):
    pass


class Text(serializers.CharField):
    """One line of a user's own words."""

    def __init__(self, *, max_length: int = 200, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if re.search(r"[\x01-\x1f\x7f]", text):
            raise serializers.ValidationError(_("Control characters are not allowed."))
        return text


class Whole(serializers.IntegerField):
    """Unlike DRF's integer, it does not read "1.000" as 1."""

    def to_internal_value(self, data: Any) -> int:
        if type(data) is int:
            return data
        if not isinstance(data, str) or not WHOLE_NUMBER.fullmatch(data.strip()):
            raise serializers.ValidationError(_("Give a whole number, without separators."))
        return int(data)


class Quantity(Whole):
    def __init__(self, *, min_value: int = 1, **options: Any) -> None:
        options.setdefault("label", _("quantity"))
        super().__init__(min_value=min_value, max_value=QUANTITY_MAX, **options)


class Exact(serializers.DecimalField):
    def to_internal_value(self, data: Any) -> Decimal:
        if not DECIMAL_NUMBER.fullmatch(str(data).strip()):
            raise serializers.ValidationError(_("Give a decimal number, such as 12.34."))
        return super().to_internal_value(decimal_text(Decimal(str(data))))

    def to_representation(self, value: Decimal) -> str:
        return decimal_text(value)


class SignedPrice(Exact):
    """A rate or a difference, which may be zero or negative."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("price"))
        super().__init__(max_digits=PRICE_DIGITS, decimal_places=PRICE_PLACES, **options)


class Price(SignedPrice):
    def to_internal_value(self, data: Any) -> Decimal:
        price = super().to_internal_value(data)
        if price <= 0:
            raise serializers.ValidationError(_("A price must be above zero."))
        return price


class Percent(Exact):
    def __init__(self, *, most: int = 100, **options: Any) -> None:
        super().__init__(
            max_digits=8, decimal_places=4, min_value=Decimal(0), max_value=Decimal(most), **options
        )


class Amount(Exact):
    """Reais, above zero."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("label", _("amount"))
        super().__init__(max_digits=20, decimal_places=2, min_value=Decimal("0.01"), **options)


class Rows(serializers.ListSerializer[Any]):
    """A list of objects, read no further once it has more errors than a problem lists."""

    def to_internal_value(self, data: Any) -> Any:
        self._bad_rows = 0
        return super().to_internal_value(data)

    def run_child_validation(self, data: Any) -> Any:
        if self._bad_rows > ERRORS_LISTED_MAX:
            return None
        try:
            return super().run_child_validation(data)
        except serializers.ValidationError:
            self._bad_rows += 1
            raise


class Items(serializers.ListField):
    """A list of values. It checks the length first, where DRF's own would validate every item."""

    def run_child_validation(self, data: Any) -> list[Any]:
        if self.max_length is not None and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        values, errors = [], {}
        for index, item in enumerate(data):
            try:
                values.append(self.child.run_validation(item))
            except serializers.ValidationError as error:
                errors[str(index)] = error.detail
                if len(errors) > ERRORS_LISTED_MAX:
                    break
        if errors:
            raise serializers.ValidationError(errors)
        return values


def rows_of(
    row: type[Input], label: StrOrPromise, *, required: bool = True, most: int = 1000
) -> serializers.ListSerializer[Any]:
    return Rows(
        child=row(), label=label, required=required, allow_empty=not required, max_length=most
    )


class Entries(Items):
    """A batch, read one entry at a time. `forms` gives an entry's input by its `action`, if any."""

    def __init__(self, forms: Mapping[Any, type[Input]], **options: Any) -> None:
        super().__init__(allow_empty=False, **options)
        self.forms = forms


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        _check_year(day)
        return day


class Instant(serializers.DateTimeField):
    """A time without an offset is São Paulo's."""

    def enforce_timezone(self, value: datetime) -> datetime:
        _check_year(value)
        return super().enforce_timezone(value)


class Reference(serializers.Field[Any, Any, Any, Any]):
    """A row, named as people name it, among those that the caller may see."""

    def __init__(
        self,
        model: type[models.Model],
        *,
        among: Nameable | None = None,
        quickly: Callable[[Actor, str], Any] | None = None,
        unfit: StrOrPromise = UNFIT,
        **options: Any,
    ) -> None:
        """`among` may include rows that the caller cannot see. Autocomplete never shows those.

        `quickly` is a faster way to find the row by its stored name, for hot paths. `unfit` is the
        error for a public row that exists, but is not `among` those wanted.
        """
        options.setdefault("label", model._meta.verbose_name)
        super().__init__(**options)
        self.model = model
        self.key = public_key(model)
        self.among = among or (lambda actor: visible(model, actor))
        self._quickly, self._unfit = quickly, unfit

    @cached_property
    def _known(self) -> dict[str | int, Any]:
        return {}

    def _find(self, name: str) -> Any:
        actor = self.context["actor"]
        if self._quickly and (stored := stored_name(self.model, name)):
            return self._quickly(actor, stored)
        return find(self.among(actor), name)

    def to_internal_value(self, data: Any) -> models.Model:
        if type(data) not in (str, int):
            raise serializers.ValidationError(_("Give its name or number as text."))
        # A list may name the same row many times.
        known = self._known
        if data not in known:
            known[data] = self._find(str(data))
        if known[data] is None:
            names = {"kind": capfirst(self.model._meta.verbose_name), "name": quoted(data)}
            raise serializers.ValidationError(self._refusal(str(data)) % names)
        row: models.Model = known[data]
        return row

    def _refusal(self, name: str) -> str:
        if SCOPES.get(self.model) is not public:
            return str(_("%(kind)s %(name)s is unknown, or not yours to use."))
        exists = find(self.model._default_manager.all(), name)
        return str(self._unfit if exists else _("%(kind)s %(name)s is unknown."))

    def in_full(self, name: str, party: Participant) -> str:
        """On a page, a participant may name its own rows in short, as in a file."""
        complete = getattr(self.model, "full_name", None)
        return str(complete(name, party)) if complete else name

    def get_attribute(self, instance: Any) -> Any:
        if self.key == "id":
            return getattr(instance, f"{self.source}_id")
        row = super().get_attribute(instance)
        return None if row is None else public_name(row)

    def to_representation(self, value: Any) -> Any:
        return value


class Words(Items):
    """A list, which a form takes as one line with commas or spaces."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(
            data.replace(",", " ").split() if isinstance(data, str) else data
        )


class Names(Words):
    def __init__(
        self, model: type[models.Model], *, max_length: int = 1000, **options: Any
    ) -> None:
        super().__init__(child=Reference(model), max_length=max_length, **options)


class Ids(Words):
    """Rows that the service will look up itself, all at once."""

    def __init__(self, **options: Any) -> None:
        super().__init__(child=Whole(min_value=1, max_value=2**62), **options)


def stored_name(model: type[models.Model], name: str) -> str | None:
    """A typed name as its model stores it, or None if no row could have it."""
    name = name.strip()
    if public_key(model) == "id":
        return name if re.fullmatch(r"[0-9]{1,18}", name) else None
    normalise: Callable[[str], str] = getattr(model, "normalise_name", str)
    return normalise(name) if NAME.fullmatch(name) else None


def find(rows: models.QuerySet[Any], name: str) -> Any:
    """The row with that public name, or None. Of several, the model's `preferred` order decides."""
    stored = stored_name(rows.model, name)
    if stored is None:
        return None
    preferred = getattr(rows.model, "preferred", ())
    return rows.filter(**{public_key(rows.model): stored}).order_by(*preferred).first()


def quoted(value: object) -> str:
    """A user's value, safe and short enough to repeat in a message."""
    return repr(Truncator(str(value)[:200]).chars(40))


def _check_year(day: date) -> None:
    if day.year not in YEARS:
        raise serializers.ValidationError(
            _("The year must be from %(first)d to %(last)d.")
            % {"first": YEARS[0], "last": YEARS[-1]}
        )
