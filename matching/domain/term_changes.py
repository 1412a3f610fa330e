"""What a change to an instrument or a parameter does to the books that are open."""

from datetime import datetime, time, timedelta
from typing import Any

from django.db.models import Q

from clearing.registry.domain import receipts
from clearing.registry.models import Instrument
from clearing.registry.rules import MKT_25
from marketops import warnings
from marketops.access.actors import SYSTEM, Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import PARAMETERS, values_on
from marketops.parameters.models import ParameterValue
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching.domain import journal, parameters, sessions, strategies, timetable
from matching.domain.corporate_actions import PURGE_RULES
from matching.models import CommandKind, Listing, Phase
from matching.rules import auctions as auction_rules
from matching.rules import tunnels as tunnel_rules


def pass_on_new_tick(instrument: Instrument, actor: Actor, now: datetime, **signal: Any) -> None:
    sessions.configure(actor, now, Listing.objects.filter(instrument=instrument))


def follow_issued_quantity(instrument: Instrument, changed: set[str], **signal: Any) -> None:
    """The listing's `shares_outstanding` is the same figure, for the quantity triggers."""
    if "issued_quantity" in changed and instrument.issued_quantity:
        listing = Listing.objects.filter(instrument=instrument)
        listing.update(shares_outstanding=instrument.issued_quantity)


def follow_delisting(
    instrument: Instrument, changed: set[str], actor: Actor, **signal: Any
) -> None:
    """The books of the instrument and of what derives from it are emptied and halted, or resume."""
    if "delisted_on" not in changed:
        return
    family = strategies.with_their_strategies(
        Q(instrument=instrument) | Q(instrument__underlying=instrument)
    )
    books = list(sessions.unexpired().filter(family).order_by("pk"))
    hold = {"cause": f"delisting_{instrument.pk}"}
    if not instrument.delisted_on:
        journal.append(actor, [journal.Line(each, CommandKind.RESUME, hold) for each in books])
        return
    lines = (
        journal.Line(each, kind, arguments)
        for each in books
        for kind, arguments in (
            (CommandKind.PURGE, {"rule": PURGE_RULES[each.venue]}),
            (CommandKind.HALT, hold),
        )
    )
    journal.append(actor, list(lines))


def follow_receipt(
    instrument: Instrument, changed: set[str], actor: Actor, now: datetime, **signal: Any
) -> None:
    """A receipt that may no longer trade loses its orders, and so does its odd lot."""
    if changed.isdisjoint({"fully_paid", "last_trading_day"}):
        return
    if receipts.why_barred(instrument, clock.business_date(now)):
        family = Q(instrument=instrument) | Q(instrument__underlying=instrument)
        books = sessions.daily().filter(family).order_by("pk")
        journal.append(
            actor, [journal.Line(each, CommandKind.PURGE, {"rule": MKT_25.id}) for each in books]
        )


def defer_timetable_change(name: str, valid_from: datetime, now: datetime) -> datetime:
    """Books keep the timetable that their day began with, so a change counts from the next day."""
    day = clock.business_date(valid_from)
    calls = {minutes.name: group for group, (_start, minutes) in timetable.INTRADAY_CALLS.items()}
    is_hour = name.startswith(parameters.PREFIX) and isinstance(PARAMETERS[name].default, time)
    if not (is_hour or name in calls):
        return valid_from
    begun = sessions.daily().filter(session_date=day).exclude(phase=Phase.CLOSED).exists()
    if name in calls and valid_from > now:
        # Unlike a phase's start, a call's length cannot be sent to the books in advance.
        begun |= valid_from >= timetable.phases_of(calls[name], day, values_on(day))[0][0]
    if not begun:
        return valid_from
    following = day + timedelta(days=1)
    detail = _("The books' day will have begun, so this timetable counts from %(day)s.")
    warnings.warn(auction_rules.TRD_24, detail % {"day": following})
    return clock.instant(following)


def pass_on_parameter(change: ParameterValue, now: datetime, **signal: Any) -> None:
    """The sweep passes on a later change when its time comes, but a timetable is sent ahead."""
    if not change.name.startswith(parameters.PREFIX) or not Listing.objects.exists():
        return
    notice = parameters.NOTICE.get(change.name, parameters.AT_ONCE)
    if change.valid_from < now + notice:
        detail = _("This change needs notice: it can apply from %(first)s.")
        raise Refused(
            tunnel_rules.TRD_60, detail % {"first": clock.as_text(now + notice)}, field="valid_from"
        )
    if clock.business_date(change.valid_from) == clock.business_date(now):
        sessions.configure(SYSTEM, now, sessions.daily())
