"""Loans: the borrower makes good to the lender what the event gives."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet, Value
from django.db.models.functions import Least

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.run import Run, categories
from clearing.corporate.domain.terms import Output
from clearing.corporate.domain.treatments import contracts
from clearing.corporate.domain.treatments.contracts import Contract, Successor
from clearing.corporate.models import EventKind, Subject
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts as lending
from clearing.lending.domain import modalities, payments, returns
from clearing.lending.models import (
    Loan,
    LoanRenewal,
    LoanReturn,
    LoanStatus,
    Origin,
    PaymentCause,
    RequestStatus,
)
from clearing.positions.models import ChangeCause, Position, PositionKind
from clearing.registry.models import Instrument
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.db import sql


def open_in(asset: Instrument) -> QuerySet[Loan]:
    return Loan.objects.filter(asset=asset, status=LoanStatus.OPEN).order_by("pk")


def delivered(asset: Instrument, day: date) -> QuerySet[Loan]:
    """Loans already delivered. Before that the lender still has the shares, and is owed nothing."""
    return open_in(asset).exclude(modality="electronic_d1", deal__date__gte=day, origin=Origin.DEAL)


def pass_cash(
    run: Run, loan: Loan, amount: Fraction | Decimal, subject: Subject = Subject.LOAN, **more: Any
) -> None:
    """From the borrower to the lender."""
    is_owed = amount or (more.get("by_issuer") and run.terms.awaits_price)
    for account, sign in (
        ((loan.lender_account_id, 1), (loan.borrower_account_id, -1)) if is_owed else ()
    ):
        its = Subject.LOAN if sign < 0 else subject
        run.note(
            its,
            account,
            loan.asset_id,
            sign * loan.quantity,
            amount=sign * amount,
            record=loan.pk,
            **more,
        )


def reimburse(run: Run) -> None:
    loans = list(delivered(run.asset, run.day))
    category = categories(each.lender_account_id for each in loans)
    for loan in loans:
        amount = loan.quantity * run.terms.cash_for(category[loan.lender_account_id])
        pass_cash(run, loan, amount, Subject.REIMBURSEMENT, on=run.pays_on, by_issuer=True)


def copy(loan: Loan, asset: Instrument, quantity: int, price: Decimal, **changes: Any) -> Loan:
    """Between the same parties. It is not stored yet."""
    kept = {each.attname: getattr(loan, each.attname) for each in Loan._meta.concrete_fields}
    new = {
        "id": None,
        "asset_id": asset.pk,
        "quantity": quantity,
        "original_quantity": quantity,
        "reference_price": price,
    }
    return Loan(
        **kept
        | new
        | {
            "status": LoanStatus.OPEN,
            "origin": Origin.CORPORATE,
            "renewed_from_id": None,
            "cover_due": 0,
        }
        | changes
    )


def make(
    run: Run, loan: Loan, asset: Instrument, quantity: int, price: Decimal, maturity: date
) -> Loan:
    """A registered loan that bears no interest, for assets that the borrower never received."""
    profile = modalities.PROFILES["registered"]
    new = copy(
        loan,
        asset,
        quantity,
        price,
        modality="registered",
        tariff=profile.tariff,
        rate=0,
        start_date=run.day,
        grace_date=run.day,
        maturity=maturity,
        renew_by=run.calendar.shift(maturity, -profile.renewal_days),
        renews_automatically=False,
        intermediation_id=None,
        borrower_carteira=Carteira.FREE,
    )
    new.save()
    lending.change_legs(run.now, ChangeCause.CORPORATE, {new.pk: quantity})
    lending.publish(run.now, "opened", [new.pk])
    for account, sign in ((new.lender_account_id, 1), (new.borrower_account_id, -1)):
        run.note(
            Subject.LOAN, account, asset.pk, 0, sign * quantity, record=new.pk, price_after=price
        )
    return new


def load(loans: QuerySet[Loan]) -> list[tuple[Loan, Contract]]:
    found = contracts.load(
        Position.objects.filter(kind=PositionKind.LOAN, contract__in=loans.values("pk"))
    )
    return [(loan, found[loan.pk]) for loan in loans]


def drop_requests(run: Run, loans: QuerySet[Loan]) -> None:
    """Cancels pending requests, whose quantities the event has made wrong."""
    for model in (LoanRenewal, LoanReturn):
        for request in model.objects.filter(
            loan__in=loans, status=RequestStatus.PENDING, approval__status=Status.PENDING
        ):
            procedures.close(*procedures.lock(request), Status.CANCELLED, run.now)


def adjust(run: Run) -> None:
    terms = run.terms
    if terms.cash:
        reimburse(run)
    if terms.is_cash:
        return
    drop_requests(run, open_in(run.asset))
    loans = load(open_in(run.asset))
    if terms.is_subscription:
        for _loan, contract in loans:
            for leg in contract.legs:
                run.heirs[leg.pk].append((leg.pk, terms.outputs[0]))
        return
    plans = [(loan, contract, _divide(run, loan, contract)) for loan, contract in loans]
    rewrite(run, plans)


# A future loan: the loan, the asset that it is in, and its quantities.
Heir = tuple[Loan, Output, Mapping[contracts.Piece, int]]


def _divide(run: Run, loan: Loan, contract: Contract) -> list[Heir]:
    terms, scaled = run.terms, {}
    for output in terms.outputs:
        pieces = contract.scaled(run, output.factor) if output.eligible else {}
        left = loan.quantity * output.factor - contracts.total(pieces)
        price = terms.fraction_price(output) if output.eligible else terms.price_of(output)
        pass_cash(run, loan, left * price, Subject.REIMBURSEMENT, on=run.pays_on, fraction=left)
        if contracts.total(pieces):
            scaled[output] = pieces
    if not scaled:
        return []
    if run.event.kind == EventKind.REDEMPTION:
        return [
            (copy(loan, run.asset, contracts.total(pieces), loan.reference_price), output, pieces)
            for output, pieces in scaled.items()
        ]
    volumes = arithmetic.share_out(
        loan.quantity * loan.reference_price, terms.weights(list(scaled)), -1
    )
    return [
        (
            copy(
                loan,
                output.asset,
                contracts.total(pieces),
                arithmetic.to_places(Fraction(volume) / contracts.total(pieces), 8),
            ),
            output,
            pieces,
        )
        for (output, pieces), volume in zip(scaled.items(), volumes, strict=True)
    ]


def rewrite(run: Run, plans: Sequence[tuple[Loan, Contract, Sequence[Heir]]]) -> None:
    """A loan in the same asset goes on under its number, and any other is a new one."""
    if not plans:
        return
    _pay_for_what_ends(run, plans)
    successors: list[Successor] = []
    kept: list[Loan] = []
    new: list[Loan] = []
    for loan, _contract, heirs in plans:
        for heir, output, _pieces in heirs:
            if output.asset == run.asset:
                heir.pk, heir.origin, heir.renewed_from_id = (
                    loan.pk,
                    loan.origin,
                    loan.renewed_from_id,
                )
                heir.original_quantity = loan.original_quantity + heir.quantity - loan.quantity
            heir.cover_due = min(int(loan.cover_due * output.factor), heir.quantity)
            (kept if heir.pk else new).append(heir)
    Loan.objects.bulk_update(
        kept, ["quantity", "original_quantity", "reference_price", "cover_due"], batch_size=2000
    )
    Loan.objects.bulk_create(new, batch_size=2000)
    for loan, contract, heirs in plans:
        made = [
            Successor(contract, heir.pk, heir.asset_id, output, heir.reference_price, pieces)
            for heir, output, pieces in heirs
        ]
        contracts.note(run, Subject.LOAN, contract, made)
        successors += made
        for (leg, delivery), quantity in made[0].pieces.items() if made else ():
            if delivery and delivery.request and leg.leg > 0 and quantity:
                LoanReturn.objects.filter(pk=delivery.request, loan=loan).update(
                    loan=made[0].number, quantity=quantity
                )
    contracts.replace(run, [contract for _loan, contract, _heirs in plans], successors)
    going_on = {each.pk for each in kept}
    Loan.objects.filter(
        pk__in=sql.among(loan.pk for loan, *_rest in plans if loan.pk not in going_on)
    ).update(status=LoanStatus.REPLACED)
    lending.publish(
        run.now, "adjusted", {loan.pk for loan, *_rest in plans} | {each.pk for each in new}
    )


def _pay_for_what_ends(run: Run, plans: Sequence[tuple[Loan, Contract, Sequence[Heir]]]) -> None:
    """Pays what has accrued on the quantity that ends. A booked return has paid already."""
    ending = {}
    for loan, contract, heirs in plans:
        lender = next(leg for leg in contract.legs if leg.leg > 0)
        if not heirs or run.event.kind == EventKind.REDEMPTION:
            left = sum(pieces[lender, None] for *_rest, pieces in heirs)
            ending[loan.pk] = lender.quantity - lender.committed_quantity - left
    if ending := {key: quantity for key, quantity in ending.items() if quantity}:
        payments.pay(PaymentCause.CORPORATE, ending, until=run.settles, settles=run.settles)


def close_at(run: Run, price: Fraction) -> None:
    """The borrower pays for the shares, and returns that were asked for are ignored."""
    loans = open_in(run.asset)
    drop_requests(run, loans)
    for request in LoanReturn.objects.filter(
        loan__in=loans,
        status=RequestStatus.EFFECTIVE,
        settlement_date__gte=run.settles,
        follows=None,
    ):
        returns.unschedule(request, run.now)
    plans = [(loan, contract, ()) for loan, contract in load(loans)]
    for loan, *_rest in plans:
        pass_cash(run, loan, loan.quantity * price)
    rewrite(run, plans)


def bring_forward(run: Run, day: date) -> None:
    loans = open_in(run.asset)
    for request in LoanReturn.objects.filter(
        loan__in=loans, status=RequestStatus.EFFECTIVE, settlement_date__gt=day, follows=None
    ):
        returns.unschedule(request, run.now)
    contracts.bring_forward(
        Position.objects.filter(kind=PositionKind.LOAN, instrument=run.asset), day
    )
    loans.update(
        maturity=Least("maturity", Value(day)),
        grace_date=Least("grace_date", Value(day)),
        renew_by=Least("renew_by", Value(day)),
        renews_automatically=False,
    )
    lending.publish(run.now, "adjusted", loans.values_list("pk", flat=True))
