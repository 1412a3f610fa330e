"""The small things that pages are made of."""

from decimal import Decimal
from typing import Any, NamedTuple

from django_stubs_ext import StrOrPromise

PAGE_ROWS = 50


class Button(NamedTuple):
    label: StrOrPromise
    url: str


class Panel(NamedTuple):
    """The first rows of a list, shown on another page."""

    title: StrOrPromise
    table: Any
    url: str


class Figure(NamedTuple):
    label: StrOrPromise
    value: int | Decimal
    url: str
    note: StrOrPromise = ""
    urgent: bool = False
