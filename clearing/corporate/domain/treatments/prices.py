"""Reference prices. A day's own prices stay, with the ratio that brings them up to date."""

from contextlib import suppress
from datetime import date
from fractions import Fraction

from django.db.models import Q

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.models import Subject
from clearing.registry.models import Instrument, Price
from clearing.registry.models.kinds import LOT_KINDS
from marketops.money import PRICE_PLACES
from marketops.problems import Refused

EX_SESSIONS = 8


def carry(instrument: Instrument, day: date, before: Fraction, after: Fraction) -> None:
    """Records the change from the price before to the price after, both for one unit."""
    quoted = arithmetic.to_places(before * instrument.quotation_factor, PRICE_PLACES)
    usual = {
        "close": quoted,
        "average": quoted,
        "quotation_factor": instrument.quotation_factor,
        "venue": "house",
    }
    row, _created = Price.objects.get_or_create(
        instrument=instrument, date=day, term_days=None, defaults=usual
    )
    row.ex_ratio = arithmetic.to_places(after * row.quotation_factor / Fraction(row.close), 18)
    row.save(update_fields=["ex_ratio"])


def adjust(run: Run) -> None:
    """Adjusts the prices, and stores on the event those that it used."""
    terms, event = run.terms, run.event
    for output in terms.outputs:
        if price := terms.known_price(output):
            is_own = output.asset == run.asset
            if is_own:
                with suppress(Refused):
                    event.cum_price = arithmetic.to_places(terms.cum_price, 8)
                event.ex_price = arithmetic.to_places(price, 8)
            before = terms.close_of(output.asset)
            # An asset that already trades, and merely absorbs another, keeps its own price.
            if is_own or before is None or terms.detaches:
                carry(output.asset, run.day, before or price, price)
                run.prices[output.asset.pk] = price
                run.note(
                    Subject.PRICE, None, output.asset.pk, price_before=before, price_after=price
                )
            event.results.filter(asset=output.asset).update(price=arithmetic.to_places(price, 8))
    event.save(update_fields=["cum_price", "ex_price"])
    family = Q(pk=run.asset.pk) | Q(underlying=run.asset, kind__in=LOT_KINDS)
    Instrument.objects.filter(family).update(
        ex_since=run.calendar.shift(run.day, 1), ex_until=run.calendar.shift(run.day, EX_SESSIONS)
    )
