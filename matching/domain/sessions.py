"""Putting a day's session, and any change in its parameters, in the journal."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Case, F, Q, QuerySet, When

from clearing.registry.domain import debt_codes
from clearing.registry.models import InstrumentKind, Price, Quotation
from marketops.access.actors import Actor
from marketops.db import sql
from marketops.parameters.catalogue import values_at, values_on
from marketops.timekeeping import calendars, clock
from matching import hooks
from matching.domain import (
    fx_spot,
    journal,
    large_lot_prices,
    organised_otc,
    parameters,
    quote_books,
    side_books,
    sizes,
    timetable,
    units,
)
from matching.domain.rulebooks import RULEBOOKS, weekly_venues
from matching.domain.strategies import StrategyTerms
from matching.engine.terms import SECOND, WHOLE
from matching.models import AuctionOnly, CommandKind, Group, Listing, Phase


def unexpired() -> QuerySet[Listing]:
    return Listing.objects.exclude(instrument__expiry__lt=F("session_date"))


def daily() -> QuerySet[Listing]:
    return unexpired().exclude(venue__in=weekly_venues())


def lock(listings: QuerySet[Listing]) -> list[Listing]:
    rows = listings.select_related("instrument__underlying").defer("engine_state")
    return list(rows.select_for_update(no_key=True, of=["self"]).order_by("pk"))


def open_day(
    actor: Actor, now: datetime, listings: Sequence[Listing], *, are_new: bool = False
) -> list[int]:
    day = _Day(now, listings)
    eve = day.calendar.shift(day.date, -1)
    prices = Price.objects.filter(
        date=eve, term_days=None, venue=None, instrument__listing__isnull=False
    )
    closes = dict(prices.values_list("instrument", "close"))
    # A rate future's book is in its rate, and its `settlement` is a unit price.
    is_rate = Q(instrument__contract__isnull=False) & ~Q(
        instrument__contract__quotation=Quotation.PRICE
    )
    settled = dict(
        Price.objects.filter(
            date=eve, term_days=None, instrument__listing__group=Group.FUTURES
        ).values_list(
            "instrument", Case(When(is_rate, then="settlement_rate"), default="settlement")
        )
    )
    # Like a future's settlement price, the asset's goes before a large lot's own close.
    settled |= {} if are_new else large_lot_prices.next_references(listings, closes)
    following = day.calendar.shift(day.date, 1)
    latest_end = units.to_micros(clock.instant(day.date, timetable.LATEST_END))
    lines = []
    for listing in listings:
        goes_on = following <= timetable.last_day(listing.instrument, day.calendar, day.values)
        reference = listing.reference_price if are_new else closes.get(listing.instrument_id)
        arguments = {
            **day.configuration(listing),
            "date": day.date.isoformat(),
            "next_date": following.isoformat() if goes_on else "",
            "latest_end": latest_end,
            "reference": units.as_argument(reference),
            "debut": are_new and listing.debut,
            "settled": None if are_new else units.as_argument(settled.get(listing.instrument_id)),
        }
        lines.append(journal.Line(listing, CommandKind.OPEN_SESSION, arguments))
    _among(listings).exclude(session_date=day.date, terms_at=now).update(
        session_date=day.date, terms_at=now
    )
    return journal.append(actor, lines)


def configure(actor: Actor, now: datetime, rows: QuerySet[Listing]) -> list[int]:
    locked = lock(rows)
    listings = [each for each in locked if RULEBOOKS[each.venue].is_daily]
    weekly = [
        key
        for venue in weekly_venues()
        for key in RULEBOOKS[venue].configure(
            actor, now, [each for each in locked if each.venue == venue]
        )
    ]
    day = _Day(now, listings)
    _among(listings).update(terms_at=now)
    # A book whose day is not open yet gets its parameters when the sweep opens it.
    current = (listing for listing in listings if listing.session_date == day.date)
    return weekly + journal.append(
        actor,
        [journal.Line(each, CommandKind.CONFIGURE, day.configuration(each)) for each in current],
    )


def configure_families(
    actor: Actor, now: datetime, listings: Sequence[Listing], *, with_own: bool
) -> list[int]:
    """The books that go by these ones' figures and, `with_own`, these ones too."""
    family = Q(instrument__underlying__in=sql.among(each.instrument_id for each in listings))
    family |= ~Q(composition={}) & Q(composition__has_any_keys=[str(each) for each in listings])
    own = Q(pk__in=sql.among(each.pk for each in listings))
    rows = unexpired().filter(family | own if with_own else family)
    return configure(actor, now, rows) if rows.exists() else []


def _among(listings: Iterable[Listing]) -> QuerySet[Listing]:
    return Listing.objects.filter(pk__in=sql.among(listing.pk for listing in listings))


class _Day:
    def __init__(self, now: datetime, listings: Sequence[Listing]) -> None:
        self.date = clock.business_date(now)
        self.calendar = calendars.exchange()
        self.values = values_at(now)
        self.sizes = sizes.of_listings(listings, self.date, self.calendar)
        self.adapters = {
            venue: RULEBOOKS[venue].adapter(self.date, now)
            for venue in {each.venue for each in listings}
        }
        self.strategies = StrategyTerms(listings, self.values)
        self.rlp_counterparties = {
            key: pairs for read in hooks.RLP_COUNTERPARTIES for key, pairs in read().items()
        }
        hours = values_on(self.date)
        self.schedules = {
            group: [
                (units.to_micros(at), phase)
                for at, phase in timetable.phases_of(group, self.date, hours)
            ]
            for group in Group
        }

    def configuration(self, listing: Listing) -> dict[str, Any]:
        last_day = timetable.last_day(listing.instrument, self.calendar, self.values)
        trades = (
            self.calendar.is_business_day(self.date) and listing.first_day <= self.date <= last_day
        )
        schedule = self.schedules[Group(listing.group)] if trades else []
        if listing.group == Group.FX:
            return fx_spot.configuration(listing, self.date, self.values, schedule)
        if listing.instrument.kind == InstrumentKind.RFQ:
            return quote_books.configuration(listing, self._terms(listing), self.values, schedule)
        if listing.is_hidden:
            return side_books.configuration(listing, self._terms(listing), self.values, schedule)
        is_expiring = listing.group == Group.FUTURES and self.date == last_day
        if schedule and (is_expiring or debt_codes.is_otc(listing.instrument)):
            # No late session: its trades would come after the expiry, or too late to settle gross.
            schedule = [*schedule[:-2], (schedule[-2][0], Phase.CLOSED)]
        usual = {"terms": self._terms(listing), "schedule": schedule}
        return self.adapters[listing.venue](listing, self.strategies.adapt(listing, usual))

    def _terms(self, listing: Listing) -> dict[str, Any]:
        values, group = self.values, Group(listing.group)
        times = {**parameters.AUCTION_TIMES, "tunnel_auction": parameters.TUNNEL_AUCTION[group]}
        if listing.auction_only != AuctionOnly.NO:
            times |= parameters.AUCTION_ONLY_CYCLE
            if group != Group.CASH:
                del times["cycle_cover"]
        if listing.first_trade_auction:
            times["first_trade_auction"] = parameters.TUNNEL_AUCTION[group]
        terms = {
            "profile": listing.venue,
            "tick": units.to_units(listing.instrument.tick),
            "protection_ticks": values[parameters.PROTECTION_TICKS],
            "crosses_allowed": listing.crosses_allowed,
            "is_derivative": group != Group.CASH,
            "after_hours": group == Group.FUTURES,
            "follows_best_price": listing.follows_best_price,
            "rlp": listing.rlp,
            "rlp_counterparties": self.rlp_counterparties.get(listing.instrument_id, []),
            "extension_windows": [values[each] * SECOND for each in parameters.EXTENSION_WINDOWS],
            **{name: values[parameter] * SECOND for name, parameter in times.items()},
        }
        if not listing.tunnels_enabled:
            return terms
        figures = self.sizes[listing.pk]
        last_day = listing.instrument.last_trading_day or listing.instrument.expiry or date.max
        by_share = int(figures.shares_outstanding * values[parameters.LARGEST_SHARE] / 100)
        return {
            **terms,
            **{
                name: int(values[width] * WHOLE / 100)
                for name, width in parameters.WIDTHS[group].items()
            },
            **({"r1": 0} if group != Group.CASH and last_day <= self.date else {}),
            **({} if listing.auction_tunnels else dict.fromkeys(organised_otc.AUCTION_TUNNELS, 0)),
            **figures._asdict(),
            "least_width": units.to_units(values[parameters.LEAST_WIDTH]),
            "largest_order": max(values[parameters.LARGEST_ORDER], by_share),
        }
