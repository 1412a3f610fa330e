"""Voluntary conversions of a holding, a forward or a loan, on the depository's date."""

from collections import Counter
from fractions import Fraction

from django.db.models import Q

from clearing.corporate import rules
from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import Output
from clearing.corporate.domain.treatments import contracts, forwards, holdings, loans, rights
from clearing.corporate.models import Election, ElectionStatus, Subject
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import returns
from clearing.lending.models import Loan, LoanReturn, LoanSide, LoanStatus, RequestStatus
from clearing.positions.domain import cover
from clearing.positions.models import Position
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Problem, Refused
from marketops.timekeeping import calendars


def check(election: Election, *, is_final: bool = False) -> None:
    """Raises unless it can convert as things stand. A forward's cover counts only at the end."""
    event, shift = election.event, calendars.exchange().shift
    day, target = event.last_cum_date, event.results.get()
    if election.loan_id:
        loan, rule = Loan.objects.get(pk=election.loan_id), rules.LND_100
        returns = LoanReturn.objects.filter(
            loan=loan, status__in=[RequestStatus.PENDING, RequestStatus.EFFECTIVE]
        )
        lenders = Q(side=LoanSide.LEND, settlement_date__gte=day)
        borrowers = Q(
            side=LoanSide.BORROW,
            settlement_date__gt=event.elections_close,
            settlement_date__lte=shift(day, 1),
        )
        quantity = loan.quantity * (
            loan.status == LoanStatus.OPEN
            and loans.delivered(event.asset, day).filter(pk=loan.pk).exists()
        )
        is_in_time = (
            loan.maturity > shift(day, 2) and not returns.filter(lenders | borrowers).exists()
        )
    elif election.position_id:
        position, rule = Position.objects.get(pk=election.position_id), rules.COR_38
        legs = list(
            forwards.positions_in(event.asset)
            .filter(contract=position.contract)
            .exclude(quantity=0)
        )
        quantity = position.quantity * all(leg.leg < 0 or leg == position for leg in legs)
        is_ready = not is_final or not any(leg.committed_quantity or leg.uncovered for leg in legs)
        is_in_time = (position.maturity or day) > shift(day, 1) and is_ready
    else:
        ledger.require_free(election.account, event.asset, Carteira.FREE, election.quantity)
        return
    if (
        not target.eligible
        or quantity <= (event.minimum or 0)
        or quantity < Fraction(target.factor).denominator
    ):
        raise Refused(
            rule,
            _(
                "The whole contract converts, into an eligible asset, and must be above the "
                "issuer's minimum."
            ),
        )
    if not is_in_time:
        raise Refused(
            rule, _("The contract matures too soon, is being settled, or is not fully covered.")
        )


def convert(run: Run) -> None:
    elections, target = rights.of(run.event, ElectionStatus.REQUESTED), run.terms.results[0]
    for election in elections:
        try:
            check(election, is_final=True)
        except Problem as problem:
            election.status, election.detail = ElectionStatus.LAPSED, str(problem)
            continue
        election.status = ElectionStatus.DONE
        if election.loan:
            _loan(run, election.loan, target)
        elif election.position:
            _forward(run, election.position, target)
        else:
            holdings.exchange(
                run.now,
                _swap(
                    run,
                    election.account_id,
                    Carteira.FREE,
                    _multiple(election.quantity, target),
                    target,
                ),
            )
    rights.save(elections, run.now)


def _multiple(quantity: int, target: Output) -> int:
    return quantity - quantity % target.factor.denominator


def _swap(run: Run, account: int, carteira: str, quantity: int, target: Output) -> list[ledger.Leg]:
    made = int(quantity * target.factor)
    run.note(Subject.HOLDING, account, run.asset.pk, quantity, 0, carteira=carteira)
    run.note(Subject.HOLDING, account, target.asset.pk, 0, made, carteira=carteira)
    return [
        ledger.Leg(account, run.asset.pk, carteira, -quantity),
        ledger.Leg(account, target.asset.pk, carteira, made),
    ]


def _forward(run: Run, buyer: Position, target: Output) -> None:
    """Its cover converts with it, and what does not make a multiple goes to the buyer."""
    (contract,) = contracts.load(
        forwards.positions_in(run.asset).filter(contract=buyer.contract)
    ).values()
    locks, legs = list(cover.locks_of(leg.pk for leg in contract.legs)), []
    cover.unlock({leg.pk: leg.covered_quantity for leg in contract.legs})
    made: Counter[int] = Counter()
    for lock in locks:
        converted = _multiple(lock.quantity, target)
        made[lock.owner] += int(converted * target.factor)
        legs += _swap(run, lock.account_id, lock.carteira, converted, target)
        ends = (
            (lock.account_id, lock.carteira, -1),
            (buyer.deposit_account_id or buyer.account_id, Carteira.FREE, 1),
        )
        legs += [
            ledger.Leg(account, run.asset.pk, carteira, sign * (lock.quantity - converted))
            for account, carteira, sign in ends
        ]
    if not made.total():
        raise Refused(
            rules.COR_38,
            _("Forward %(number)d is covered in parts too small to convert.")
            % {"number": contract.number},
        )
    holdings.exchange(run.now, legs)
    pieces: dict[contracts.Piece, int] = {
        (leg, None): made.total() if leg.leg > 0 else -made[leg.pk] for leg in contract.legs
    }
    price = arithmetic.to_places(contract.quantity * Fraction(contract.price) / made.total(), 8)
    successor = forwards.open_in(run, contract, target, price, pieces, is_first=True)
    contracts.note(run, Subject.FORWARD, contract, [successor])
    contracts.replace(run, [contract], [successor])
    holdings.lock_again(run, locks)


def _loan(run: Run, named: Loan, target: Output) -> None:
    """What does not make a multiple stays lent in the old asset, at the old price."""
    rows = Loan.objects.filter(pk=named.pk)
    loans.drop_requests(run, rows)
    for request in LoanReturn.objects.filter(
        loan=named, status=RequestStatus.EFFECTIVE, settlement_date__gt=run.day, follows=None
    ):
        returns.unschedule(request, run.now)
    ((loan, contract),) = loans.load(rows)
    converted = _multiple(loan.quantity, target)
    made = int(converted * target.factor)
    price = arithmetic.to_places(converted * Fraction(loan.reference_price) / made, 8)
    parts = [
        (target, made, price),
        (Output(run.asset, Fraction(1)), loan.quantity - converted, loan.reference_price),
    ]
    heirs: list[loans.Heir] = [
        (
            loans.copy(loan, output.asset, quantity, its_price),
            output,
            {(leg, None): leg.leg * quantity for leg in contract.legs},
        )
        for output, quantity, its_price in parts
        if quantity
    ]
    loans.rewrite(run, [(loan, contract, heirs)])
