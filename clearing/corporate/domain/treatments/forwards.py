"""Forwards, contract by contract. What the event gives is the buyer's."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run, categories
from clearing.corporate.domain.terms import Output
from clearing.corporate.domain.treatments import contracts, holdings
from clearing.corporate.domain.treatments.contracts import Contract, Successor
from clearing.corporate.models import Subject
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, ObligationKind
from clearing.custody.models.carteiras import Carteira
from clearing.derivatives.domain import trades
from clearing.derivatives.models import Forward, ForwardSettlement, ForwardStatus
from clearing.lending.domain.splits import take_in_turn
from clearing.positions.domain import closures, position_changes
from clearing.positions.models import ChangeCause, Closure, Position, PositionKind
from clearing.registry.models import Instrument, InstrumentKind
from marketops.money import PRICE_PLACES, apportion, to_cents


def positions_in(asset: Instrument) -> QuerySet[Position]:
    return Position.objects.filter(kind=PositionKind.FORWARD, instrument__underlying=asset)


def load(run: Run) -> list[Contract]:
    """The contracts as they stand. Call it before their cover is lifted."""
    return list(contracts.load(positions_in(run.asset)).values())


def _covered(contract: Contract) -> dict[Position, int]:
    """Each leg's covered quantity, signed. The sellers' cover is assigned to buyers in turn."""
    sellers = {leg: -leg.covered_quantity for leg in contract.legs if leg.leg < 0}
    buyers = {leg: leg.quantity for leg in contract.legs if leg.leg > 0}
    return (
        dict.fromkeys(buyers, 0)
        | dict(take_in_turn(-sum(sellers.values()), buyers.items()))
        | sellers
    )


def adjust(run: Run, open_contracts: Sequence[Contract], covers: Sequence[AssetLock]) -> None:
    terms = run.terms
    carrying = [
        each for each in terms.outputs[: 1 if terms.is_subscription else None] if each.eligible
    ]
    apart = [each for each in terms.outputs if each not in carrying]
    category = categories(leg.account_id for each in open_contracts for leg in each.legs)
    ended, successors = [], []
    for contract in open_contracts:
        made = [] if terms.is_cash else _successors(run, contract, carrying)
        goes_on = terms.is_cash or bool(made)
        for leg, covered in _covered(contract).items():
            # On what is covered, the buyer gets what the issuer pays on the seller's shares.
            run.issuer_pays(
                Subject.FORWARD,
                leg.account_id,
                covered * terms.cash_for(category[leg.account_id]),
                covered,
                record=contract.number,
            )
            if goes_on:
                value = terms.cash + sum(
                    each.factor * terms.price_of(each) for each in apart if leg.quantity != covered
                )
                _pay(run, leg, (leg.quantity - covered) * value)
        _hand_over(run, contract, covers, apart if goes_on else terms.outputs)
        if not goes_on:
            _settle(run, contract, lambda: terms.closing_price)
        if not terms.is_cash:
            contracts.note(run, Subject.FORWARD, contract, made)
            ended.append(contract)
            successors += made
    contracts.replace(run, ended, successors)


def _pay(run: Run, leg: Position, amount: Fraction) -> None:
    if amount:
        run.note(
            Subject.FORWARD,
            leg.account_id,
            run.asset.pk,
            leg.quantity,
            amount=amount,
            record=leg.contract,
        )


def _unit_price(run: Run, contract: Contract) -> Fraction:
    return Fraction(contract.price) / run.asset.quotation_factor


def _settle(run: Run, contract: Contract, price: Callable[[], Fraction]) -> None:
    """What is covered is paid for at the contract's price, and the rest settles by difference."""
    for leg, covered in _covered(contract).items():
        uncovered = leg.quantity - covered
        _pay(
            run,
            leg,
            (uncovered and uncovered * price()) - leg.quantity * _unit_price(run, contract),
        )


def _hand_over(
    run: Run, contract: Contract, covers: Sequence[AssetLock], outputs: Sequence[Output]
) -> None:
    """Gives the buyers whatever the cover earned that no new contract includes."""
    shorts = {leg.pk for leg in contract.legs if leg.leg < 0}
    buyers = {leg: covered for leg, covered in _covered(contract).items() if covered > 0}
    legs = []
    for output in outputs if buyers else ():
        given = [
            ledger.Leg(
                lock.account_id, output.asset.pk, lock.carteira, -int(lock.quantity * output.factor)
            )
            for lock in covers
            if lock.owner in shorts
        ]
        shares = apportion(-sum(each.quantity for each in given), list(buyers.values()))
        received = [
            ledger.Leg(
                leg.deposit_account_id or leg.account_id, output.asset.pk, Carteira.FREE, share
            )
            for leg, share in zip(buyers, shares, strict=True)
        ]
        for each in (*given, *received):
            run.note(
                Subject.FORWARD,
                each.account_id,
                output.asset.pk,
                0,
                each.quantity,
                record=contract.number,
                carteira=each.carteira,
            )
        legs += given + received
    holdings.exchange(run.now, legs)


def _successors(run: Run, contract: Contract, outputs: Sequence[Output]) -> list[Successor]:
    """The new contracts, with the same total value. The first keeps the old one's number."""
    scaled = {
        each: pieces
        for each in outputs
        if contracts.total(pieces := contract.scaled(run, each.factor))
    }
    if not scaled:
        return []
    volume, weights = (
        to_cents(contract.quantity * _unit_price(run, contract)),
        run.terms.weights(list(scaled)),
    )
    made: list[Successor] = []
    for (output, pieces), share in zip(
        scaled.items(),
        arithmetic.share_out(volume, weights, weights.index(max(weights))),
        strict=True,
    ):
        quantity = contracts.total(pieces)
        is_as_it_was = output.factor == 1 and len(scaled) == 1
        price = (
            contract.price
            if is_as_it_was
            else arithmetic.to_places(Fraction(share) * output.asset.quotation_factor / quantity, 8)
        )
        made.append(
            open_in(run, contract, output, price, pieces, is_first=not made)._replace(
                share=Fraction(share) / Fraction(volume)
            )
        )
    return made


def open_in(
    run: Run,
    contract: Contract,
    output: Output,
    price: Decimal,
    pieces: Mapping[contracts.Piece, int],
    *,
    is_first: bool,
) -> Successor:
    instrument_id, number = contract.legs[0].instrument_id, contract.number
    if output.asset != run.asset:
        (instrument,) = trades.registered(
            [
                trades.companion(
                    output.asset, "T", InstrumentKind.FORWARD, run.day, underlying=output.asset
                )
            ],
            run.day,
        )
        record = Forward.objects.get(pk=contract.number)
        if not is_first:
            record.pk = record.trade = record.approval = record.renews = None
            record.quantity, record.forward_price = (
                contracts.total(pieces),
                round(price, PRICE_PLACES),
            )
        record.asset = output.asset
        record.save()
        instrument_id, number = instrument.pk, record.pk
    return Successor(contract, number, instrument_id, output, price, pieces)


def close_at(run: Run, price: Fraction) -> None:
    """What is covered is delivered on the next day, and the rest settles for the difference."""
    open_contracts, parts, changes = load(run), [], []
    closures.cancel(Closure.objects.filter(position__in=positions_in(run.asset), pending=True))
    for contract in open_contracts:
        unit, due = _unit_price(run, contract), Fraction(0)
        for leg, covered in _covered(contract).items():
            if covered:
                amount, due = to_cents(due) - to_cents(due + covered * unit), due + covered * unit
                parts.append(closures.Part(leg.pk, run.settles, abs(covered), amount))
            changes.append(position_changes.Change(leg.pk, covered - leg.quantity, run.event.pk))
            run.note(
                Subject.FORWARD,
                leg.account_id,
                leg.instrument_id,
                leg.quantity,
                covered,
                amount=(leg.quantity - covered) * (price - unit),
                record=leg.contract,
            )
    position_changes.change(run.now, run.day, ChangeCause.CORPORATE, changes)
    closures.schedule(ObligationKind.FORWARD, parts)
    run.balance([run.asset.pk])


def bring_forward(run: Run, day: date) -> None:
    contracts.bring_forward(positions_in(run.asset), day)
    Forward.objects.filter(asset=run.asset, status=ForwardStatus.OPEN, maturity__gt=day).update(
        maturity=day
    )
    ForwardSettlement.objects.filter(
        position__in=positions_in(run.asset), settlement_date__gt=day
    ).update(settlement_date=day)
