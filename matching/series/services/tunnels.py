"""The data behind model-based tunnels. A change reaches the books at once."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry.domain import series
from clearing.registry.models import Instrument, InstrumentKind, Quotation
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Percent, Reference, Whole
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import journal
from matching.models import Listing, Venue
from matching.series import rules
from matching.series.domain import pivots, tunnels
from matching.series.models import Pivot, Volatility

VOLATILITY_MAX = 1000
# Each auction figure, and the rejection figure that must be at least as large.
NESTED = {f"auction_{name}": f"rejection_{name}" for name in ("down", "up", "band")}


def _once_applied(model: type[Volatility | Pivot]) -> Callable[[dict[str, Any]], Outcome]:
    def finish(ticket: dict[str, Any]) -> Outcome:
        done = journal.applied(ticket["commands"])
        return Outcome(model.objects.get(pk=ticket["id"]), pending=not done)

    return finish


def _store(row: Volatility | Pivot, actor: Actor, now: datetime, *, active: bool) -> Ticket:
    if not (active or row.active):
        raise Conflict(_("This is no longer in force."))
    row.active, row.changed_at = active, now
    row.save()
    kind = f"{row._meta.model_name}.{'set' if active else 'ended'}"
    feed.announce(now, kind, {"instrument": row.instrument.symbol})
    return Ticket({"id": row.pk, "commands": tunnels.update(actor, now)}, row)


class VolatilityInput(Input):
    seldom_used = (*NESTED, *NESTED.values(), "relative_shocks", "interval_seconds")
    example = {"volatility": "32.5"}

    instrument = Reference(
        Instrument, help_text=_("An underlying, for all its options; or one series, for itself.")
    )
    volatility = Percent(most=VOLATILITY_MAX, label=_("volatility, % a year"))
    rate = Percent(
        required=False,
        label=_("interest rate, % a year"),
        help_text=_("The last CDI, if never set."),
    )
    relative_shocks = serializers.BooleanField(
        required=False,
        label=_("shocks are a percentage of the volatility"),
        help_text=_("Otherwise they are percentage points."),
    )
    auction_down = Percent(required=False, most=VOLATILITY_MAX, label=_("auction shock, down"))
    auction_up = Percent(required=False, most=VOLATILITY_MAX, label=_("auction shock, up"))
    rejection_down = Percent(required=False, most=VOLATILITY_MAX, label=_("rejection shock, down"))
    rejection_up = Percent(required=False, most=VOLATILITY_MAX, label=_("rejection shock, up"))
    auction_band = inputs.Price(required=False, label=_("minimum auction band"))
    rejection_band = inputs.Price(required=False, label=_("minimum rejection band"))
    interval_seconds = Whole(
        required=False,
        min_value=1,
        max_value=3600,
        label=_("seconds of the underlying's low and high"),
    )


@operation(
    "volatility.set",
    _("Set a volatility"),
    allowed=supervisors,
    input=VolatilityInput,
    finish=_once_applied(Volatility),
)
def volatility_set(
    *, actor: Actor, now: datetime, instrument: Instrument, volatility: Decimal, **terms: Any
) -> Ticket:
    """The options' tunnels come from the model from now on. What is left out stays as it is.

    A series' first volatility starts with the other figures of its underlying's.
    """
    if not (instrument.is_option or instrument.kind in series.UNDERLYINGS[InstrumentKind.OPTION]):
        detail = _("%(symbol)s is not an option, and cannot be the underlying of one.")
        raise Invalid(detail % {"symbol": instrument}, field="instrument")
    if not volatility:
        raise Invalid(_("A volatility must be above zero."), field="volatility")
    locks.hold(locks.Lock.REGISTRY)
    row = Volatility.objects.filter(instrument=instrument).first() or _first(instrument)
    for name, value in {"volatility": volatility, **terms}.items():
        setattr(row, name, value)
    for inner, outer in NESTED.items():
        if getattr(row, outer) < getattr(row, inner):
            detail = _("The rejection tunnel cannot be narrower than the auction tunnel.")
            raise Invalid(detail, field=outer if outer in terms else inner)
    return _store(row, actor, now, active=True)


def _first(instrument: Instrument) -> Volatility:
    underlying = instrument.underlying_id if instrument.is_option else None
    row = Volatility.objects.filter(instrument=underlying or 0).first() or Volatility()
    row.pk, row.instrument = None, instrument
    return row


@operation(
    "volatility.end",
    _("Stop using it"),
    allowed=supervisors,
    target="row",
    offered=lambda row, actor: row.active,
    finish=_once_applied(Volatility),
)
def volatility_end(*, actor: Actor, now: datetime, row: Volatility) -> Ticket:
    """A series goes back to its underlying's volatility, or else to the usual tunnels."""
    return _store(row, actor, now, active=False)


class PivotInput(Input):
    example = {"instrument": "WINJ26"}

    instrument = Reference(Instrument, help_text=_("A listed future."))


@operation(
    "pivot.set",
    _("Name a pivot"),
    allowed=supervisors,
    input=PivotInput,
    finish=_once_applied(Pivot),
)
def pivot_set(*, actor: Actor, now: datetime, instrument: Instrument) -> Ticket:
    """Its contract's maturities that are not pivots themselves follow it from now on."""
    listed = Listing.objects.filter(
        instrument=instrument,
        venue=Venue.B3,
        instrument__expiry__gte=clock.business_date(now),
        instrument__delisted_on=None,
    )
    if not (instrument.is_future and listed.exists()):
        detail = _("%(symbol)s is not a future that trades here.")
    elif not pivots.root_of(instrument):
        detail = _("%(symbol)s has no contract, and its ticker does not name one.")
    elif instrument.contract and instrument.contract.quotation == Quotation.DIFFERENTIAL:
        detail = _("%(symbol)s is quoted as a differential, which no other maturity follows.")
    else:
        locks.hold(locks.Lock.REGISTRY)
        row = Pivot.objects.filter(instrument=instrument).first() or Pivot(instrument=instrument)
        return _store(row, actor, now, active=True)
    raise Refused(rules.TRD_57, detail % {"symbol": instrument}, field="instrument")


@operation(
    "pivot.end",
    _("Stop using it"),
    allowed=supervisors,
    target="row",
    offered=lambda row, actor: row.active,
    finish=_once_applied(Pivot),
)
def pivot_end(*, actor: Actor, now: datetime, row: Pivot) -> Ticket:
    """With no pivot left, the contract's maturities go back to the usual tunnels."""
    return _store(row, actor, now, active=False)
