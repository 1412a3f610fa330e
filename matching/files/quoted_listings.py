"""The option `list` of an import: books for what a COTAHIST or a price report quotes."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from clearing.registry.hooks import Quoted
from clearing.registry.models import Instrument, InstrumentKind
from marketops import warnings
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.imports.formats import Intake, name_some
from marketops.inputs import quoted
from marketops.money import QUANTITY_MAX
from marketops.problems import ERRORS_LISTED_MAX, Invalid, Problem, Refused
from marketops.timekeeping import calendars, clock
from matching.services.bulk_listings import Application, BulkListing

# Thousands of a real day's series would each be warned of the same few rules of listing.
WARNINGS_PER_RULE = 2
SKIPPED_BY_KIND: dict[str, str] = {
    InstrumentKind.INDEX: "not_listed_indices",
    InstrumentKind.FORWARD: "not_listed_forwards",
    InstrumentKind.OTHER: "not_listed_other_markets",
}
OTHER_CAUSE = "not_listed_refused"


def list_selected(intake: Intake, quotes: Sequence[Quoted], **signal: Any) -> None:
    assert intake.to_list
    today, named = clock.business_date(intake.now), intake.to_list.tickers
    # A long file may have several series of one ticker. The live one comes last, and so stays.
    in_order = sorted(quotes, key=lambda each: (each.instrument.live, each.last_day))
    by_symbol = {each.instrument.symbol: each for each in in_order}
    wanted = _named(by_symbol, named) if named else _most_traded_first(intake, by_symbol)
    bulk = BulkListing(intake.actor, intake.now, [each.instrument for each in wanted])
    accepted: list[Application] = []
    refused: dict[str, Problem] = {}
    unchanged = 0
    for quote in wanted:
        if len(accepted) + unchanged == intake.to_list.most_traded:
            break
        try:
            if bulk.is_listed(quote.instrument):
                unchanged += 1
            else:
                accepted.append(_apply(bulk, quote, is_named=bool(named)))
        except Problem as problem:
            refused[quote.instrument.symbol] = problem
    with warnings.collected() as found:
        refused |= bulk.create(accepted)
        found[:] = warnings.examples(found, WARNINGS_PER_RULE)
    if named and refused:
        raise _refusal(refused)
    listed = [each.instrument.symbol for each in accepted if each.instrument.symbol not in refused]
    intake.counts.update(listings_created=len(listed), listings_unchanged=unchanged)
    if listed:
        note = _("Books were opened for %(names)s.")
        intake.notes.append(note % {"names": name_some(listed, 50)})
        _note_date(intake, max(by_symbol[symbol].last_day for symbol in listed), today)
    _report_skipped(intake, refused, by_symbol, today)


def _named(by_symbol: Mapping[str, Quoted], tickers: Sequence[str]) -> list[Quoted]:
    if lacking := [quoted(each) for each in tickers if each not in by_symbol]:
        detail = _("The file has no price for %(names)s, so nothing was loaded.")
        raise Invalid(detail % {"names": name_some(lacking)}, field="list")
    return [by_symbol[each] for each in tickers]


def _most_traded_first(intake: Intake, by_symbol: Mapping[str, Quoted]) -> list[Quoted]:
    assert intake.to_list
    if intake.to_list.most_traded and not any(each.volume for each in by_symbol.values()):
        detail = _("The file does not say how much money was traded. List all, or name tickers.")
        raise Invalid(detail, field="list")
    return sorted(
        by_symbol.values(), key=lambda each: (-(each.volume or 0), each.instrument.symbol)
    )


def _apply(bulk: BulkListing, quote: Quoted, *, is_named: bool) -> Application:
    instrument = quote.instrument
    data: dict[str, Any] = {"instrument": instrument.symbol, "reference_price": f"{quote.price:f}"}
    if quote.average_quantity is not None:
        # With less than a lot, the smallest order could be large enough to start an auction.
        average = max(quote.average_quantity, instrument.round_lot)
        data["average_quantity"] = min(average, QUANTITY_MAX)
    application = bulk.check(bulk.read(data))
    if not instrument.live:
        detail = _("The ticker %(symbol)s now stands for another series than the file's.")
        raise Invalid(detail % {"symbol": instrument})
    if instrument.incomplete and not is_named:
        detail = _("The lot and the kind of %(symbol)s are unknown until a COTAHIST gives them.")
        raise Invalid(detail % {"symbol": instrument})
    return application


def _refusal(refused: Mapping[str, Problem]) -> Problem:
    sentence = _("%(symbol)s cannot be listed: %(cause)s")
    causes = [
        sentence % {"symbol": symbol, "cause": problem.detail}
        for symbol, problem in list(refused.items())[:ERRORS_LISTED_MAX]
    ]
    detail, rule = join([_("Nothing was loaded."), *causes]), next(iter(refused.values())).rule
    return Refused(rule, detail, field="list") if rule else Invalid(detail, field="list")


def _note_date(intake: Intake, last_day: date, today: date) -> None:
    if not calendars.exchange().shift(today, -1) <= last_day <= today:
        note = _("The reference prices are those of %(day)s, and the market's day is %(today)s.")
        intake.notes.append(note % {"day": last_day, "today": today})


def _report_skipped(
    intake: Intake, refused: Mapping[str, Problem], by_symbol: Mapping[str, Quoted], today: date
) -> None:
    """Each reason is counted, and shown by the most traded instrument that it kept out."""
    note = _("%(symbol)s was not listed: %(cause)s")
    for symbol, problem in refused.items():
        reason = _reason(by_symbol[symbol].instrument, today)
        intake.counts[reason] += 1
        if intake.counts[reason] <= (ERRORS_LISTED_MAX if reason == OTHER_CAUSE else 1):
            intake.notes.append(note % {"symbol": symbol, "cause": problem.detail})


def _reason(instrument: Instrument, today: date) -> str:
    if instrument.kind in SKIPPED_BY_KIND:
        return SKIPPED_BY_KIND[instrument.kind]
    if (instrument.last_trading_day or instrument.expiry or today) < today:
        return "not_listed_expired"
    return "not_listed_incomplete" if instrument.incomplete else OTHER_CAUSE
