"""What options and futures share: open interest that is scaled, or closed for cash."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.models import EventKind, Subject
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause, Position
from clearing.registry.domain.products import kinds_where
from clearing.registry.models import Instrument, InstrumentKind
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import to_cents
from marketops.problems import Refused
from marketops.rules import Rule


def on(asset: Instrument, kind: InstrumentKind, day: date) -> list[Instrument]:
    """The options, or the futures, of whichever product."""
    kinds = kinds_where(lambda product: product.position == kind)
    return list(
        Instrument.objects.filter(
            underlying=asset, kind__in=kinds, expiry__gt=day, incomplete=False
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
    """The lowered figure, unless a supervisor has entered another."""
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
) -> list[position_changes.Change]:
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
        position_changes.Change(each.pk, after[each] - each.quantity, run.event.pk)
        for each in positions
        if after[each] != each.quantity
    ]


def close(
    run: Run, positions: Sequence[Position], value: Fraction, day: date
) -> list[position_changes.Change]:
    """Each long receives the value for each contract, and each short pays it."""
    total = Fraction(0)
    for each in positions:
        # Rounding the running total, and not each amount, makes the cents sum to zero.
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
    return [position_changes.Change(each.pk, -each.quantity, run.event.pk) for each in positions]


def apply(run: Run, changes: Sequence[position_changes.Change]) -> None:
    if changes:
        position_changes.change(run.now, run.day, ChangeCause.CORPORATE, changes)


def new_lot(run: Run, series: Instrument, factor: Fraction) -> int:
    """A split keeps its lot. A reverse split's must shrink, or what is left could not trade."""
    follows = run.event.kind == EventKind.BONUS or factor < 1
    return max(int(series.round_lot * factor), 1) if follows else series.round_lot


def end_on(listed: Sequence[Instrument], day: date) -> None:
    """Sets the expiry.

    A ticker has one series per date, so if two share it only the first moves.
    """
    firsts = {
        each.symbol: each
        for each in sorted(listed, key=lambda each: each.expiry or day, reverse=True)
    }
    Instrument.objects.filter(pk__in=[each.pk for each in firsts.values()]).update(expiry=day)
