"""What is open in instruments. Only the apps above the registry know, so they declare it here.

`size_limits` caps its total, and `terms` refuses to change an instrument's terms under it.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import DecimalField, F, Q, QuerySet, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Abs, Cast, Greatest
from django_stubs_ext import StrOrPromise

KINDS: list["Business"] = []
EXACT = DecimalField[Any, Any](max_digits=40, decimal_places=6)


@dataclass(frozen=True, eq=False)
class Business:
    """One kind of open business. `instrument` and `participants` are ORM paths from its rows."""

    label: StrOrPromise
    rows: Callable[[], QuerySet[Any]]
    instrument: str = "instrument"
    # None if its quantities are never summed, or are already counted under another kind.
    quantity: str | Combinable | None = "quantity"
    participants: Collection[str] = ()
    # Whether it stops its instrument's terms from changing.
    holds_terms: bool = True
    # Whether a delisting cancels it, and so need not wait for it.
    ends_at_delisting: bool = False

    def __post_init__(self) -> None:
        KINDS.append(self)

    def rows_in(self, instrument_ids: Collection[int], *, derived: bool) -> QuerySet[Any]:
        """With `derived`, also in their odd lots and derivatives."""
        among = Q(**{f"{self.instrument}__in": instrument_ids})
        if derived:
            among |= Q(**{f"{self.instrument}__underlying__in": instrument_ids})
        return self.rows().filter(among)

    def units(self, rows: QuerySet[Any]) -> int:
        """Their quantities times their multipliers: what a price is multiplied by."""
        if self.quantity is None:
            return 0
        quantity = F(self.quantity) if isinstance(self.quantity, str) else self.quantity
        multipliers = (f"{self.instrument}{path}__multiplier" for path in ("", "__underlying"))
        units = Abs(Cast(quantity, EXACT)) * Greatest(*multipliers, 1, output_field=EXACT)
        return int(rows.aggregate(total=Sum(units))["total"] or 0)


def units_open(participant_id: int | None = None) -> int:
    """One participant's, or the whole market's."""
    if participant_id is None:
        return sum(kind.units(kind.rows()) for kind in KINDS)
    return sum(
        kind.units(kind.rows().filter(_any_of(kind.participants, participant_id)))
        for kind in KINDS
        if kind.participants
    )


def units_in(asset_id: int) -> int:
    """In the asset and in all that derives from it."""
    return sum(kind.units(kind.rows_in([asset_id], derived=True)) for kind in KINDS)


def bound_by(
    instrument_ids: Collection[int], among: Collection[Business] = KINDS
) -> dict[int, list[str]]:
    """By instrument, the kinds of open business that stop its terms from changing."""
    found: dict[int, dict[str, None]] = {}
    for kind in among if instrument_ids else ():
        if kind.holds_terms:
            paths = kind.instrument, f"{kind.instrument}__underlying"
            rows = kind.rows_in(instrument_ids, derived=True).order_by()
            for pair in rows.values_list(*paths).distinct():
                for key in set(pair).intersection(instrument_ids):
                    found.setdefault(key, {})[str(kind.label)] = None
    return {key: list(labels) for key, labels in found.items()}


def _any_of(paths: Collection[str], value: int) -> Q:
    return Q(*((path, value) for path in paths), _connector=Q.OR)
