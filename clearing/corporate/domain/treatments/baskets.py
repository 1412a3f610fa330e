"""Baskets: their making, their price, later events on their components, and their exercise."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from fractions import Fraction

from django.db.models import Exists, OuterRef, QuerySet

from clearing.allocation.models import Allocation
from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Notes, Run
from clearing.corporate.domain.terms import Terms, unit_close
from clearing.corporate.domain.treatments import trades
from clearing.corporate.models import Basket, Component, Subject
from clearing.custody.domain import obligations
from clearing.custody.models import AssetLock, Holding, LockPurpose, Obligation
from clearing.custody.models.carteiras import Carteira
from clearing.derivatives.domain import quotes
from clearing.registry.domain.instruments import draft, register
from clearing.registry.models import Instrument, InstrumentKind, Price
from marketops.dayend.steps import Night
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import PRICE_PLACES
from marketops.timekeeping import clock


def _parts(terms: Terms) -> tuple[dict[Instrument, Fraction], Fraction]:
    """What one unit of the event's asset gives a basket: assets that are eligible, and cash."""
    if not terms.outputs:
        return {}, terms.closing_price
    ineligible = sum(
        each.factor * terms.price_of(each) for each in terms.outputs if not each.eligible
    )
    return {
        each.asset: each.factor for each in terms.outputs if each.eligible
    }, terms.cash + ineligible


def of_event(run: Run, lot: int) -> Instrument:
    symbol = f"{run.asset.symbol[:10]}-B{run.event.pk}"
    if made := Instrument.objects.filter(symbol=symbol, kind=InstrumentKind.BASKET).first():
        return made
    instrument = draft(
        symbol, InstrumentKind.BASKET, run.day, name=f"{_('Basket')} {run.asset}", round_lot=lot
    )
    register([instrument], run.day)
    assets, cash = _parts(run.terms)
    basket = Basket.objects.create(
        instrument=instrument, lot=lot, cash=arithmetic.to_places(cash, 12)
    )
    Component.objects.bulk_create(
        Component(basket=basket, asset=asset, weight=str(weight))
        for asset, weight in assets.items()
    )
    run.note(Subject.BASKET, None, instrument.pk, price_after=run.terms.cum_price)
    _set_price(instrument, run.day, run.terms.cum_price)
    return instrument


def _set_price(instrument: Instrument, day: date, price: Fraction) -> None:
    close = arithmetic.to_places(price, PRICE_PLACES)
    figures = {"close": close, "average": close, "quotation_factor": 1, "venue": "house"}
    Price.objects.update_or_create(
        instrument=instrument, date=day, term_days=None, defaults=figures
    )


def in_use(day: date) -> QuerySet[Basket]:
    written_on = Instrument.objects.filter(underlying=OuterRef("instrument"), expiry__gte=day)
    return Basket.objects.filter(Exists(written_on)).select_related("instrument").order_by("pk")


def price_all(night: Night) -> int:
    baskets = list(in_use(night.day))
    for basket in baskets:
        parts = (
            Fraction(each.weight) * (unit_close(each.asset, night.day) or 0)
            for each in basket.components.select_related("asset")
        )
        if value := sum(parts, Fraction(basket.cash)):
            _set_price(basket.instrument, night.day, value)
    return len(baskets)


def follow(run: Run) -> Iterator[tuple[Basket, Fraction]]:
    """Adjusts each basket that holds the asset, and yields it with the value that a unit lost."""
    terms = run.terms
    for component in Component.objects.filter(asset=run.asset, basket__isnull=False).select_related(
        "basket__instrument"
    ):
        basket, weight = component.basket, Fraction(component.weight)
        holders = list(Holding.objects.filter(asset=basket.instrument, quantity__gt=0))
        if terms.is_cash or terms.detaches:
            cut = weight * (terms.net_cash if terms.is_cash else terms.detached_value)
            for each in holders:
                run.note(
                    Subject.BASKET,
                    each.account_id,
                    basket.instrument_id,
                    each.quantity,
                    amount=each.quantity * cut,
                    on=run.pays_on,
                    by_issuer=terms.is_cash,
                )
            yield basket, cut
            continue
        assets, cash = _parts(terms)
        component.delete()
        for asset, factor in assets.items():
            part, _created = basket.components.get_or_create(asset=asset, defaults={"weight": "0"})
            part.weight = str(Fraction(part.weight) + weight * factor)
            part.save(update_fields=["weight"])
        basket.cash += arithmetic.to_places(weight * cash, 12)
        basket.save(update_fields=["cash"])
        run.note(Subject.BASKET, None, basket.instrument_id)
        # A basket's holder is paid for the component, and that cash goes into the basket.
        for each in holders if cash else ():
            for sign in (1, -1):
                run.note(
                    Subject.BASKET,
                    each.account_id,
                    basket.instrument_id,
                    each.quantity,
                    amount=sign * each.quantity * weight * cash,
                    on=run.pays_on,
                )
        yield basket, Fraction(0)


def per_lots(basket: Basket, component: Component, quantity: int) -> tuple[int, Fraction]:
    """The whole units in that many baskets, lot by lot, and what is left."""
    weight = Fraction(component.weight)
    units = quantity // basket.lot * int(basket.lot * weight)
    return units, quantity * weight - units


def deliver_components(trade_ids: Collection[int], now: datetime, *, automatic: bool) -> None:
    """An exercise of baskets is settled in their components, and the rest in cash."""
    parts = Allocation.objects.filter(trade__in=trade_ids, live=True)
    rows = list(
        Obligation.objects.filter(
            pk__in=parts.values("obligation"), asset__kind=InstrumentKind.BASKET
        ).order_by("pk")
    )
    if not rows:
        return
    today = clock.business_date(now)
    notes, changes, extras, touched = Notes(None, now, rows[0].settlement_date), [], [], set()
    AssetLock.objects.filter(
        purpose=LockPurpose.DELIVERY, owner__in=[row.pk for row in rows]
    ).delete()
    for basket in Basket.objects.filter(instrument__in={row.asset_id for row in rows}):
        components = list(basket.components.select_related("asset"))
        prices = [_price(each.asset, today, at_close=automatic) for each in components]
        touched |= {basket.instrument_id, *(each.asset_id for each in components)}
        for row in (row for row in rows if row.asset_id == basket.instrument_id):
            sign, size = (1 if row.quantity > 0 else -1), abs(row.quantity)
            cash = size * Fraction(basket.cash)
            changes.append((row.pk, 0, row.asset_id))
            for number, (component, price) in enumerate(zip(components, prices, strict=True)):
                units, left = per_lots(basket, component, size)
                cash += left * price
                if number:
                    extras += [
                        trades.beside(
                            row, component.asset_id, sign * units, None, carteira=Carteira.FREE
                        )
                    ] * bool(units)
                else:
                    changes[-1] = (row.pk, sign * units, component.asset_id)
                notes.note(
                    Subject.BASKET,
                    row.account_id,
                    component.asset_id,
                    0,
                    sign * units,
                    fraction=sign * left,
                    price_after=price,
                )
            notes.note(
                Subject.BASKET,
                row.account_id,
                basket.instrument_id,
                row.quantity,
                0,
                amount=sign * cash,
            )
    trades.change(changes)
    changed = Obligation.objects.filter(pk__in=[row.pk for row in rows])
    obligations.change(changed, carteira=Carteira.FREE)
    parts.update(carteira=Carteira.FREE)
    obligations.enter(extras)
    notes.store()
    notes.balance(touched)


def _price(asset: Instrument, day: date, *, at_close: bool) -> Fraction:
    last = None if at_close else quotes.last_price(asset, day)
    return (
        Fraction(last) / asset.quotation_factor if last else unit_close(asset, day) or Fraction(0)
    )
