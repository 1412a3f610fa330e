from datetime import datetime
from typing import Any

from django.db.models import Q
from django_stubs_ext import StrOrPromise

from clearing.registry.domain import open_business
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import Instrument
from clearing.registry.services.delistings import instrument_delist
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Refused, Unavailable
from marketops.timekeeping import clock
from matching.domain import journal
from matching.models import Listing
from matching.series import rules
from matching.series.domain import admission, idle
from matching.series.models import SeriesDelisting

REASON = "Idle series (MKT-56)"


class IdleSeriesInput(Input):
    instrument = Reference(
        Instrument, help_text=_("One series, or an underlying for all its series.")
    )


def _once_books_follow(key: int) -> Outcome:
    delisting = SeriesDelisting.objects.get(pk=key)
    try:
        journal.wait_for_loop()
    except Unavailable:
        return Outcome(delisting, pending=True)
    return Outcome(delisting)


@operation(
    "series.delist",
    _("Delist idle series"),
    allowed=supervisors,
    input=IdleSeriesInput,
    finish=_once_books_follow,
)
def series_delist(*, actor: Actor, now: datetime, instrument: Instrument) -> Ticket:
    """Those that meet all four conditions. Their orders are cancelled, and their codes are free."""
    locks.hold(locks.Lock.REGISTRY)
    locks.hold(locks.Lock.POSITIONS)
    series = _idle(instrument, now)
    for each in series:
        instrument_delist(actor=actor, now=now, instrument=each, reason=REASON)
    delisting = SeriesDelisting.objects.create(
        instrument=instrument, delisted=[each.symbol for each in series], at=now
    )
    return Ticket(delisting.pk, delisting)


def preview(actor: Actor, values: dict[str, Any]) -> list[tuple[StrOrPromise, Any]]:
    series = _idle(values["instrument"], clock.now())
    return [(_("series to delist"), ", ".join(each.symbol for each in series))]


def _idle(instrument: Instrument, now: datetime) -> list[Instrument]:
    series = admission.listed(OPTION_KINDS, clock.business_date(now))
    listings = Listing.objects.filter(
        instrument__in=series.filter(Q(pk=instrument.pk) | Q(underlying=instrument))
    ).select_related("instrument__underlying__contract")
    obstacles = idle.obstacles(list(listings.order_by("instrument__symbol")), now)
    found = [each.instrument for each, obstacle in obstacles.items() if not obstacle]
    if instrument.is_option and found:
        return found
    # One that cannot be delisted just now must not hold the others back.
    lasting = [kind for kind in open_business.KINDS if not kind.ends_at_delisting]
    bound = open_business.bound_by([each.pk for each in found], lasting)
    if found := [each for each in found if each.pk not in bound]:
        return found
    own = next(iter(obstacles.values()), None) if instrument.is_option else None
    detail = own or _("%(symbol)s has no listed series that is idle.") % {"symbol": instrument}
    raise Refused(rules.MKT_56, detail, field="instrument")
