"""Subscription rights on lent shares: returned, paid for in cash, or subscribed by a new loan."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction

from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import Output, unit_close
from clearing.corporate.domain.treatments import loans
from clearing.corporate.models import CorporateAction, Election, ElectionStatus, Retraction, Subject
from clearing.lending.models import Loan, LoanStatus
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import time_of_day
from marketops.records import feed

RECEIPT_TERM = timedelta(days=180)
DELIVERY_DAYS = 3


ELECTIONS_CLOSE = time_of_day(
    "corporate.elections_close", _("Elections in corporate actions close"), "19:30"
)


def publish(elections: Iterable[Election], now: datetime) -> None:
    feed.publish_all(
        now,
        (
            feed.Event(
                f"election.{each.status}",
                reader,
                {
                    "id": each.pk,
                    "event": each.event_id,
                    "entitled": each.entitled,
                    "quantity": each.quantity,
                },
            )
            for each in elections
            for reader in {
                each.account.participant_id,
                *([each.loan.borrower_account.participant_id] if each.loan else []),
            }
        ),
    )


def save(elections: Sequence[Election], now: datetime) -> None:
    Election.objects.bulk_update(
        elections, ["status", "quantity", "entitled", "contracts", "detail"], batch_size=2000
    )
    publish(elections, now)


def of(event: CorporateAction, *statuses: ElectionStatus) -> list[Election]:
    return list(
        event.elections.filter(status__in=statuses)
        .select_related("account", "asset", "loan__borrower_account")
        .order_by("pk")
    )


def open_claims(run: Run) -> None:
    right = run.terms.results[0]
    claims = [
        Election(
            event=run.event,
            account=loan.lender_account,
            loan=loan,
            asset=right.asset,
            held=loan.quantity,
            entitled=entitled,
        )
        for loan in loans.delivered(run.asset, run.day).select_related(
            "lender_account", "borrower_account"
        )
        if (entitled := run.whole(loan.quantity * right.factor))
    ]
    publish(Election.objects.bulk_create(claims), run.now)
    for claim in claims:
        run.note(
            Subject.LOAN, claim.account_id, right.asset.pk, 0, claim.entitled, record=claim.loan_id
        )


def pay(run: Run) -> None:
    """Pays cash for the rights that were neither returned nor asked for as receipts."""
    claims, right = of(run.event, ElectionStatus.OPEN), run.terms.results[0]
    given = run.terms.overrides.get(right.asset.pk)
    price = (
        Fraction(given)
        if given is not None
        else unit_close(right.asset, run.event.rights_days.priced) or Fraction(0)
    )
    for claim in claims:
        assert claim.loan
        loans.pass_cash(
            run,
            claim.loan,
            (claim.entitled - claim.returned) * price,
            Subject.REIMBURSEMENT,
            price_after=price,
        )
        claim.status = ElectionStatus.DONE
    save(claims, run.now)


def _subscribe(run: Run, claim: Election, quantity: int) -> None:
    event = run.event
    assert claim.loan
    assert event.receipt
    assert event.price
    if quantity:
        made = loans.make(
            run,
            claim.loan,
            event.receipt,
            quantity,
            event.price,
            run.calendar.on_or_after(run.day + RECEIPT_TERM),
        )
        loans.pass_cash(run, made, -quantity * event.price)
        claim.contracts.append(made.pk)


def open_receipts(run: Run) -> None:
    claims = of(run.event, ElectionStatus.REQUESTED)
    for claim in claims:
        _subscribe(run, claim, claim.quantity)
        claim.status = ElectionStatus.SUBSCRIBED
    save(claims, run.now)


def add_leftovers(run: Run, factor: Fraction) -> None:
    claims = [each for each in of(run.event, ElectionStatus.SUBSCRIBED) if each.leftovers]
    for claim in claims:
        _subscribe(run, claim, int(claim.quantity * factor))
    save(claims, run.now)


def ratify(run: Run, factor: Fraction, warrants: Output | None) -> None:
    """`factor` is the part of the increase that was ratified."""
    event, claims = run.event, of(run.event, ElectionStatus.SUBSCRIBED)
    price, maturity = event.price or ZERO, run.calendar.shift(run.day, DELIVERY_DAYS)
    for claim in claims:
        kept = {
            Retraction.NONE: Fraction(1),
            Retraction.PARTIAL: factor,
            Retraction.TOTAL: Fraction(factor == 1),
        }[Retraction(claim.retraction)]
        receipts = loans.load(
            Loan.objects.filter(pk__in=claim.contracts, status=LoanStatus.OPEN).order_by("pk")
        )
        loans.rewrite(run, [(loan, contract, []) for loan, contract in receipts])
        for loan, _contract in receipts:
            quantity = int(loan.quantity * kept)
            loans.pass_cash(run, loan, (loan.quantity - quantity) * price)
            if quantity:
                claim.contracts.append(
                    loans.make(
                        run, loan, event.subscribes or run.asset, quantity, price, maturity
                    ).pk
                )
            if warrants and (count := int(quantity * warrants.factor)):
                value = warrants.given_price or ZERO
                if warrants.eligible:
                    claim.contracts.append(
                        loans.make(run, loan, warrants.asset, count, value, maturity).pk
                    )
                else:
                    loans.pass_cash(run, loan, count * value, Subject.REIMBURSEMENT)
        claim.status = ElectionStatus.DONE
    save(claims, run.now)
