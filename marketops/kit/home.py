"""What the home page shows. Each area adds its own figures and lists."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor
from marketops.kit.pages import Panel


class Figure(NamedTuple):
    label: StrOrPromise
    value: int | Decimal
    url: str
    note: StrOrPromise = ""
    urgent: bool = False


# Keyed by their place on the page.
FIGURES: dict[int, Callable[[Actor, datetime], Figure]] = {}
PANELS: dict[int, Callable[[Actor, datetime], Panel]] = {}
