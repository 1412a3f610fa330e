"""The sweep's part in trading: it puts sessions and the passing of time in the journal."""

from datetime import datetime

from clearing.registry.services.instruments import instrument_create
from marketops.access.actors import SYSTEM
from marketops.dayend.steps import step
from marketops.db import compiled_queries, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import deadline
from matching.domain import casado, journal, large_lot_prices, parameters, sessions
from matching.engine.terms import MINUTE
from matching.models import AuctionRequest, CommandKind, Listing
from matching.services.listings import listing_create

REQUESTED_AUCTION_MINUTES = 15
NEXT_CHANGE = Prepared("""
    SELECT min(valid_from) FROM parameters_parametervalue
    WHERE starts_with(name, %s) AND valid_from > %s
""")


_oldest_session = compiled_queries.least(sessions.daily, "session_date")
_oldest_terms = compiled_queries.least(sessions.daily, "terms_at")
_casado_ended = compiled_queries.least(casado.ended, "session_date")
_next_change = compiled_queries.least(Listing.objects.all, "due_at")
_next_requested_auction = compiled_queries.least(
    lambda: AuctionRequest.objects.filter(waiting=True), "starts_at"
)


def _next_session() -> datetime | None:
    last = _oldest_session()
    return clock.instant(calendars.exchange().shift(last, 1)) if last else None


@deadline("trading.session", _("A new trading day begins"), _next_session)
def open_sessions(now: datetime) -> None:
    behind = sessions.daily().filter(session_date__lt=clock.business_date(now))
    sessions.open_day(SYSTEM, now, sessions.lock(behind))


def _next_casado() -> datetime | None:
    ended = _casado_ended()
    is_ready = ended and any(casado.successors(clock.business_date(clock.now())))
    return clock.instant(ended) if is_ready else None


@deadline("trading.casado", _("The casado moves to the next maturity"), _next_casado)
def renew_casados(now: datetime) -> None:
    for instrument, listing in list(casado.successors(clock.business_date(now))):
        instrument_create.commit(SYSTEM, instrument)
        listing_create.commit(SYSTEM, listing)


def _next_parameters() -> datetime | None:
    first: datetime | None = sql.value(NEXT_CHANGE, [parameters.PREFIX, _oldest_terms()])
    return first


@deadline("trading.parameters", _("New trading parameters take effect"), _next_parameters)
def apply_parameters(now: datetime) -> None:
    sessions.configure(SYSTEM, now, sessions.daily().filter(terms_at__lt=now))


@deadline("trading.timetable", _("A book changes phase"), _next_change)
def tick_books(now: datetime) -> None:
    """A book catches up with the clock at any command, so a quiet book is sent an empty one."""
    journal.tick_due(now)


@deadline("trading.requested_auction", _("A requested auction starts"), _next_requested_auction)
def start_requested_auctions(now: datetime) -> None:
    due = AuctionRequest.objects.filter(waiting=True, starts_at__lte=now)
    arguments = {
        "length": REQUESTED_AUCTION_MINUTES * MINUTE,
        "cause": "request",
        "by_notice": True,
    }
    listings = Listing.objects.filter(instrument__in=due.values("instrument"))
    journal.append(
        SYSTEM, [journal.Line(each, CommandKind.AUCTION, arguments) for each in listings]
    )
    due.update(waiting=False)


step("large_lot_closes", _("Large lots take their assets' closing prices"))(
    large_lot_prices.store_closes
)
