from datetime import date, datetime

from clearing.registry import hooks
from clearing.registry.domain import delisting, open_business, symbols
from clearing.registry.models import Instrument
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict, Unavailable
from marketops.records import feed, register_changes
from marketops.timekeeping import clock
from marketops.timekeeping import hooks as timekeeping_hooks


class ListingStatusInput(Input):
    reason = Text(label=_("reason"), help_text=_("Every participant reads it."))


def _once_books_follow(key: int) -> Outcome:
    instrument = Instrument.objects.get(pk=key)
    try:
        for wait in timekeeping_hooks.BARRIERS:
            wait()
    except Unavailable:
        return Outcome(instrument, pending=True)
    return Outcome(instrument)


@operation(
    "instrument.delist",
    _("Delist"),
    allowed=supervisors,
    input=ListingStatusInput,
    target="instrument",
    offered=lambda instrument, actor: not instrument.delisted_on,
    finish=_once_books_follow,
)
def instrument_delist(
    *, actor: Actor, now: datetime, instrument: Instrument, reason: str
) -> Ticket:
    """Ends trading and lending in it, its odd lots and its derivatives. Holdings stay.

    Orders and resting loan offers are cancelled. Anything else that is open must have ended.
    A new series may then take an option's code.
    """
    if instrument.delisted_on:
        raise Conflict(delisting.notice(instrument))
    locks.hold(locks.Lock.POSITIONS)
    _set_date(actor, now, instrument, clock.business_date(now), reason)
    lasting = [kind for kind in open_business.KINDS if not kind.ends_at_delisting]
    if kinds := open_business.bound_by([instrument.pk], lasting).get(instrument.pk):
        detail = _(
            "%(symbol)s cannot be delisted while it has %(business)s. Halt its book meanwhile, "
            "so that no more is added."
        )
        raise Conflict(detail % {"symbol": instrument, "business": ", ".join(kinds)})
    feed.announce(now, "instrument.delisted", {"instrument": instrument.symbol, "reason": reason})
    return Ticket(instrument.pk, instrument)


@operation(
    "instrument.relist",
    _("List it again"),
    allowed=supervisors,
    input=ListingStatusInput,
    target="instrument",
    offered=lambda instrument, actor: bool(instrument.delisted_on),
    finish=_once_books_follow,
)
def instrument_relist(
    *, actor: Actor, now: datetime, instrument: Instrument, reason: str
) -> Ticket:
    """Ends a delisting. The orders and offers that it cancelled stay cancelled."""
    if not instrument.delisted_on:
        raise Conflict(_("%(symbol)s is not delisted.") % {"symbol": instrument})
    others = symbols.claimants(instrument.symbol).exclude(pk=instrument.pk)
    if not instrument.live and others.exclude(expiry__lt=clock.business_date(now)).exists():
        raise Conflict(_("Another series has taken the code %(symbol)s.") % {"symbol": instrument})
    _set_date(actor, now, instrument, None, reason)
    feed.announce(now, "instrument.relisted", {"instrument": instrument.symbol, "reason": reason})
    return Ticket(instrument.pk, instrument)


def _set_date(
    actor: Actor, now: datetime, instrument: Instrument, day: date | None, reason: str
) -> None:
    register_changes.note(actor, now, instrument, {"delisted_on": day}, reason)
    instrument.delisted_on = day
    instrument.save(update_fields=["delisted_on"])
    hooks.instrument_changed.send(
        Instrument, instrument=instrument, changed={"delisted_on"}, actor=actor, now=now
    )
