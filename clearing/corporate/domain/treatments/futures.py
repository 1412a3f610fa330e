from collections.abc import Sequence
from fractions import Fraction

from django.db.models import Sum

from clearing.corporate import rules
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.treatments import baskets, prices, series
from clearing.corporate.models import Subject
from clearing.derivatives.models import SettlementPrice
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause, Position, PositionChange
from clearing.registry.models import Instrument, InstrumentKind


def _marks(listed: Sequence[Instrument]) -> dict[int, SettlementPrice]:
    latest = (
        SettlementPrice.objects.filter(instrument__in=listed)
        .order_by("instrument", "-date")
        .distinct("instrument")
    )
    return {each.instrument_id: each for each in latest}


def _size(future: Instrument) -> Fraction:
    return Fraction(future.multiplier or 1) / future.quotation_factor


def adjust(run: Run) -> None:
    terms, listed = run.terms, series.on(run.asset, InstrumentKind.FUTURE, run.day)
    if not listed:
        return None
    if not any(each.eligible for each in terms.outputs):
        return close_at(run, terms.closing_price)
    sole = terms.sole if not terms.is_cash else None
    cut = (
        terms.net_cash if terms.is_cash else terms.detached_value if terms.detaches else Fraction(0)
    )
    for future in listed:
        if not (terms.is_cash or terms.detaches):
            future.underlying = sole.asset if sole else baskets.of_event(run, future.round_lot)
    return move(run, listed, cut, sole.factor if sole else Fraction(1))


def move(run: Run, listed: Sequence[Instrument], cut: Fraction, factor: Fraction) -> None:
    """Tomorrow's daily settlement starts from the adjusted price."""
    held, marks, changes = series.open_interest(listed), _marks(listed), []
    for future in listed:
        run.ratios[future.pk] = 1 / factor
        if held[future.pk]:
            future.round_lot = series.new_lot(run, future, factor)
        if mark := marks.get(future.pk):
            before = mark.carried or mark.price
            mark.carried = (
                series.lowered(run, future, before, cut, rules.COR_48)
                if factor == 1
                else series.divided(run, future, before, factor, rules.COR_48)
            )
            mark.save(update_fields=["carried"])
            Position.objects.filter(instrument=future, settlement_date=None).update(
                price=mark.carried
            )
            run.prices[future.pk] = Fraction(mark.carried) / future.quotation_factor
            prices.carry(
                future, run.day, Fraction(before) / future.quotation_factor, run.prices[future.pk]
            )
            run.note(Subject.SERIES, None, future.pk, price_before=before, price_after=mark.carried)
            _settle_after_hours(run, future, Fraction(before - mark.carried))
        changes += series.scale(run, held[future.pk], factor, rounds=run.event.rounds)
    Instrument.objects.bulk_update(listed, ["underlying", "round_lot"])
    series.apply(run, changes)


def _settle_after_hours(run: Run, future: Instrument, fall: Fraction) -> None:
    """Adjusts after-hours trades, which were made cum but settle against the ex price."""
    late = PositionChange.objects.filter(
        position__instrument=future, cause=ChangeCause.TRADE, date__gt=run.day
    )
    for account, traded in late.values_list("position__account").annotate(Sum("quantity")):
        if traded and fall:
            run.note(Subject.FUTURE, account, future.pk, amount=int(traded) * fall * _size(future))


def close_at(run: Run, price: Fraction) -> None:
    """Closes in cash, at that price of the asset less the last settlement price."""
    listed = series.on(run.asset, InstrumentKind.FUTURE, run.terms.day)
    held, marks = series.open_interest(listed), _marks(listed)
    changes: list[position_changes.Change] = []
    for future in listed:
        last = marks[future.pk].carried or marks[future.pk].price if future.pk in marks else None
        for_each = (
            (price * future.quotation_factor - Fraction(last)) * _size(future)
            if last
            else Fraction(0)
        )
        changes += series.close(run, held[future.pk], for_each, run.settles)
    series.apply(run, changes)
    series.end_on(listed, run.day)
