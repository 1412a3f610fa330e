"""No term of an instrument changes under the open business that goes by it."""

from collections.abc import Mapping
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from clearing.registry import business
from clearing.registry.models import ASSET_KINDS, Instrument, InstrumentKind
from marketops import locks
from marketops.problems import Conflict

# They say what is delivered or paid, and when. Any other term governs only what is entered next.
SETTLED_BY = (
    *("kind", "underlying", "right", "style", "strike", "expiry", "multiplier"),
    *("quotation_factor", "fixed_income", "settlement_mode", "tokenised"),
)
# These kinds are cleared alike, so one may turn out to be another.
ALIKE = set(ASSET_KINDS) - {InstrumentKind.DEBENTURE, InstrumentKind.BASKET}


def replaced(instrument: Instrument, changes: Mapping[str, Any]) -> list[str]:
    """The binding terms that had a value, and would get another. An unknown one may be filled."""
    # A derivative's positions are covered and transferred in lots.
    is_series = instrument.kind in (InstrumentKind.OPTION, InstrumentKind.FUTURE)
    binding = (*SETTLED_BY, "round_lot") if is_series else SETTLED_BY
    return [
        name
        for name in binding
        if name in changes
        and getattr(instrument, name) not in (None, changes[name])
        and not (name == "kind" and {instrument.kind, changes[name]} <= ALIKE)
    ]


def check_change(instrument: Instrument, changes: Mapping[str, Any], field: str = "") -> None:
    if not (names := replaced(instrument, changes)):
        return
    locks.hold(locks.Lock.POSITIONS)
    if kinds := business.bound_by([instrument.pk]).get(instrument.pk):
        detail = _("%(term)s: it cannot change while %(symbol)s has %(business)s.")
        term = capfirst(getattr(Instrument, names[0]).field.verbose_name)
        raise Conflict(
            detail % {"term": term, "symbol": instrument, "business": ", ".join(kinds)},
            field=field or names[0],
        )
