"""An instrument's terms cannot change while open business depends on them."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from django.utils.text import capfirst

from clearing.registry.domain import open_business
from clearing.registry.domain.products import kinds_where
from clearing.registry.models import Instrument
from clearing.registry.models.products import SHARE
from marketops.db import locks
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict

# They say what is delivered or paid, and when. Any other term governs only what is entered next.
SETTLED_BY = (
    *("kind", "underlying", "right", "style", "strike", "expiry", "multiplier", "contract"),
    *("quotation_factor", "fixed_income", "settlement_mode", "tokenised"),
    *("bond_type", "maturity"),
)
_cleared_by = attrgetter("schedules", "delivers", "obligation", "fees", "is_captured")
# These are cleared as shares are, so one kind may be corrected to another at any time.
ALIKE = set(kinds_where(lambda product: _cleared_by(product) == _cleared_by(SHARE)))


def replaced(instrument: Instrument, changes: Mapping[str, Any]) -> list[str]:
    """The binding terms whose value would change. Filling in an unknown one is allowed."""
    # A derivative's positions are covered and transferred in lots.
    is_series = instrument.is_option or instrument.is_future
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
    if kinds := open_business.bound_by([instrument.pk]).get(instrument.pk):
        detail = _("%(term)s: it cannot change while %(symbol)s has %(business)s.")
        term = capfirst(getattr(Instrument, names[0]).field.verbose_name)
        raise Conflict(
            detail % {"term": term, "symbol": instrument, "business": ", ".join(kinds)},
            field=field or names[0],
        )
