from collections.abc import Sequence
from fractions import Fraction

from clearing.corporate import rules
from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import Output
from clearing.corporate.domain.treatments import baskets, series
from clearing.corporate.models import Subject
from clearing.derivatives.domain import exercises
from clearing.derivatives.models import ExerciseBlock
from clearing.positions.models import Position
from clearing.registry.models import Instrument, InstrumentKind, OptionRight
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import name_some
from marketops.problems import Refused

MODEL_VALUE_DAYS = 2


def adjust(run: Run) -> None:
    """Adjusts every listed series, whether or not it has open interest."""
    terms = run.terms
    listed = series.on(run.asset, InstrumentKind.OPTION, run.day)
    if not any(each.eligible for each in terms.outputs):
        return close_at_model_value(run, listed)
    held, changes = series.open_interest(listed), []
    for option in listed:
        assert option.strike
        before, factor, rounds = option.strike, Fraction(1), run.event.rounds
        covered_by: Output | None = terms.outputs[0]
        if terms.is_cash and terms.net_cash * option.quotation_factor >= before:
            ratio = Fraction(
                arithmetic.to_places(terms.price_of(terms.outputs[0]) / terms.cum_price, 8)
            )
            factor, rounds = 1 / ratio, False
            option.strike = series.divided(run, option, before, factor, rules.COR_8)
        elif terms.is_cash or terms.detaches:
            cut = terms.net_cash if terms.is_cash else terms.detached_value
            option.strike = series.lowered(run, option, before, cut, rules.COR_14)
        elif sole := terms.sole:
            factor, option.underlying = sole.factor, sole.asset
            option.strike = series.divided(run, option, before, factor, rules.COR_11)
            option.round_lot = series.new_lot(run, option, factor)
        else:
            option.underlying, covered_by = baskets.of_event(run, option.round_lot), None
        changes += series.scale(run, held[option.pk], factor, rounds=rounds)
        for position in held[option.pk] if covered_by else ():
            run.heirs[position.pk].append((position.pk, covered_by or terms.outputs[0]))
        _scale_blocks(run, held[option.pk], factor)
        run.ratios[option.pk] = 1 / factor
        run.note(Subject.SERIES, None, option.pk, price_before=before, price_after=option.strike)
    Instrument.objects.bulk_update(listed, ["strike", "underlying", "round_lot"])
    return series.apply(run, changes)


def _scale_blocks(run: Run, positions: Sequence[Position], factor: Fraction) -> None:
    if factor != 1 and positions:
        ExerciseBlock.objects.bulk_create(
            ExerciseBlock(
                account_id=account,
                instrument_id=option,
                quantity=int(quantity * factor),
                valid_from=run.settles,
            )
            for (account, option), quantity in exercises.blocked(positions, run.settles).items()
            if quantity
        )


def lower_strikes(run: Run, basket: Instrument, cut: Fraction) -> None:
    """Lowers strikes by what one of the basket's components has paid for each unit."""
    listed = series.on(basket, InstrumentKind.OPTION, run.day)
    for option in listed:
        assert option.strike
        before, option.strike = (
            option.strike,
            series.lowered(run, option, option.strike, cut, rules.COR_14),
        )
        run.ratios[option.pk] = Fraction(1)
        run.note(Subject.SERIES, None, option.pk, price_before=before, price_after=option.strike)
    Instrument.objects.bulk_update(listed, ["strike"])


def close_at_model_value(run: Run, listed: Sequence[Instrument]) -> None:
    held, values = series.open_interest(listed), run.terms.overrides
    if lacking := [each.symbol for each in listed if held[each.pk] and each.pk not in values]:
        detail = _(
            "These series end in cash. Give each an override with its model value: %(names)s."
        )
        raise Refused(rules.COR_23, detail % {"names": name_some(lacking)})
    day = run.calendar.shift(run.day, MODEL_VALUE_DAYS)
    series.apply(
        run,
        [
            change
            for each in listed
            for change in series.close(
                run, held[each.pk], Fraction(values.get(each.pk, 0)) / each.quotation_factor, day
            )
        ],
    )
    series.end_on(listed, run.day)


def close_at(run: Run, price: Fraction) -> None:
    """Writers pay holders what each option would gain at that price of the asset."""
    listed = series.on(run.asset, InstrumentKind.OPTION, run.terms.day)
    held, changes = series.open_interest(listed), []
    for option in listed:
        gain = price - Fraction(option.strike or 0) / option.quotation_factor
        value = max(gain if option.right == OptionRight.CALL else -gain, Fraction(0))
        changes += series.close(run, held[option.pk], value, run.settles)
    series.apply(run, changes)
