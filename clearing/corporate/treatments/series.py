"""What options and futures share: open interest that is scaled, or closed for cash."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from clearing.corporate import arithmetic
from clearing.corporate.models import EventKind, Subject
from clearing.corporate.run import Run
from clearing.positions import book
from clearing.positions.models import ChangeCause, Position
from clearing.registry.models import Instrument, InstrumentKind
from marketops import sql
from marketops.money import to_cents
from marketops.problems import Refused
from marketops.rules import Rule


def on(asset: Instrument, kind: InstrumentKind, day: date) -> list[Instrument]:
    return list(
        Instrument.objects.filter(
            underlying=asset, kind=kind, expiry__gt=day, incomplete=False
        ).order_by("pk")
    )


def open_interest(listed: Iterable[Instrument]) -> dict[int, list[Position]]:
    found: dict[int, list[Position]] = defaultdict(list)
    rows = Position.objects.filter(
        instrument__in=sql.among(each.pk for each in listed), settlement_date=None
    )
    for position in rows.exclude(quantity=0).order_by("account"):
        found[position.instrument_id].append(position)
    return found


def lowered(run: Run, series: Instrument, price: Decimal, cut: Fraction, rule: Rule) -> Decimal:
    """A supervisor's figure takes its place."""
    new = run.terms.overrides.get(series.pk) or to_cents(
        Fraction(price) - cut * series.quotation_factor
    )
    if new <= 0:
        detail = _("%(symbol)s would fall to %(price)s. Give it an override.")
        raise Refused(rule, detail % {"symbol": series, "price": new})
    return new


def divided(run: Run, series: Instrument, price: Decimal, factor: Fraction, rule: Rule) -> Decimal:
    return lowered(run, series, to_cents(Fraction(price) / factor), Fraction(0), rule)


def scale(
    run: Run, positions: Sequence[Position], factor: Fraction, *, rounds: bool
) -> list[book.Change]:
    after = arithmetic.scale({each: each.quantity for each in positions}, factor, rounds=rounds)
    for each in positions if factor != 1 else ():
        run.note(
            Subject(each.kind),
            each.account_id,
            each.instrument_id,
            each.quantity,
            after[each],
            record=each.pk,
        )
    return [
        book.Change(each.pk, after[each] - each.quantity, run.event.pk)
        for each in positions
        if after[each] != each.quantity
    ]


def close(run: Run, positions: Sequence[Position], value: Fraction, day: date) -> list[book.Change]:
    """Each long receives the value for each contract, and each short pays it."""
    total = Fraction(0)
    for each in positions:
        # Rounding the running total makes the cents add up to nothing.
        amount = to_cents(total + each.quantity * value) - to_cents(total)
        total += each.quantity * value
        run.note(
            Subject(each.kind),
            each.account_id,
            each.instrument_id,
            each.quantity,
            0,
            amount=amount,
            on=day,
            record=each.pk,
        )
    return [book.Change(each.pk, -each.quantity, run.event.pk) for each in positions]


def apply(run: Run, changes: Sequence[book.Change]) -> None:
    if changes:
        book.change(run.now, run.day, ChangeCause.CORPORATE, changes)


def new_lot(run: Run, series: Instrument, factor: Fraction) -> int:
    """A split keeps its lot. A reverse split's must shrink, or what is left could not trade."""
    follows = run.event.kind == EventKind.BONUS or factor < 1
    return max(int(series.round_lot * factor), 1) if follows else series.round_lot


def end_on(listed: Sequence[Instrument], day: date) -> None:
    """A ticker has one series for each date, so of two that share it the first is moved."""
    firsts = {
        each.symbol: each
        for each in sorted(listed, key=lambda each: each.expiry or day, reverse=True)
    }
    Instrument.objects.filter(pk__in=[each.pk for each in firsts.values()]).update(expiry=day)
