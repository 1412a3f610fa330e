"""A loan's two positions, kept in step with it. Callers have taken `ledger.hold`."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import commissions, modalities
from clearing.lending.models import (
    End,
    EtfLot,
    Loan,
    LoanChange,
    LoanDeal,
    LoanSide,
    LoanStatus,
    RequestStatus,
)
from clearing.positions.domain import cover, deliveries, position_changes
from clearing.positions.models import ChangeCause, Position, PositionKind
from marketops.access.models import Participant
from marketops.db import sql
from marketops.records import feed
from marketops.timekeeping import clock

# What passes unchanged from an offer to its deals, and from a deal to its loans.
AGREED = (
    *("modality", "asset", "rate", "index", "percentage"),
    *("callable", "callable_on_tender", "callable_by_borrower"),
)

LEGS = """
    SELECT leg.*, asset_id AS instrument_id, 'loan' AS kind, loan.id AS contract,
           reference_price AS price, maturity, leg * change AS quantity, loan.id AS source,
           (SELECT loan.id FROM lending_loandeal WHERE id = deal_id AND numbered)
               AS contract_number,
           %(day)s AS date, NULL::numeric AS value, NULL::date AS settlement_date
    FROM unnest(%(loans)s::bigint[], %(changes)s::bigint[]) given (id, change)
    JOIN lending_loan loan USING (id), LATERAL (VALUES
        (1::smallint, lender_account_id, lender_deposit_account_id, lender_carteira),
        (-1, borrower_account_id, borrower_deposit_account_id, borrower_carteira)
    ) leg (leg, account_id, deposit_account_id, carteira)
"""

# A loan that ends keeps its last quantity. A loan listed twice is reduced once, by the sum.
REDUCE = """
    UPDATE lending_loan loan
    SET status = CASE WHEN taken = quantity THEN %(status)s ELSE status END,
        quantity = CASE WHEN taken = quantity THEN quantity ELSE quantity - taken END
    FROM unnest(%(loans)s::bigint[], %(changes)s::bigint[]) given (id, taken)
    WHERE loan.id = given.id
"""

READERS = """
    SELECT reader, loan.id, symbol AS asset, status, quantity, rate, maturity,
           renewed_from_id AS renewed_from, modality
    FROM lending_loan loan JOIN registry_instrument asset ON asset.id = asset_id, LATERAL (
        SELECT participant_id FROM registry_account
        WHERE id IN (lender_account_id, borrower_account_id,
                     lender_deposit_account_id, borrower_deposit_account_id)
        UNION SELECT lender_executor_id UNION SELECT borrower_executor_id) readers (reader)
    WHERE loan.id = ANY(%s::bigint[]) ORDER BY loan.id, reader
"""

# SQL for the quantity that requests hold, given a `loan`.
CLAIMED = """(
    SELECT coalesce(sum(quantity), 0)::bigint FROM (
        SELECT quantity FROM lending_loanrenewal WHERE loan_id = loan.id AND status = 'pending'
        UNION ALL
        SELECT quantity FROM lending_loanreturn WHERE loan_id = loan.id AND status = 'pending'
    ) requests)"""
FREE = f"""(
    SELECT CASE WHEN bool_or(EXISTS (
               SELECT FROM positions_transferitem
               JOIN positions_transfer transfer ON transfer.id = transfer_id
               WHERE position_id = leg.id AND transfer.status IN ('requested', 'awaiting_approval')
           )) THEN 0
           ELSE coalesce(min(abs(leg.quantity) - committed_quantity) - {CLAIMED}, 0) END
    FROM positions_position leg
    WHERE kind = 'loan' AND contract = loan.id AND contract > 0 AND leg.quantity <> 0)"""


def _keys(quantities: Mapping[int, int]) -> dict[str, str]:
    return {"loans": sql.array(quantities), "changes": sql.array(quantities.values())}


def change_legs(now: datetime, cause: ChangeCause, changes: Mapping[int, int]) -> None:
    """Add to each loan's two positions, in the accounts that it has now."""
    position_changes.enter(now, cause, LEGS, {**_keys(changes), "day": clock.business_date(now)})


def reduce(quantities: Mapping[int, int], status: LoanStatus) -> None:
    """Reduces the loans. One with nothing left gets the status."""
    sql.execute(REDUCE, {**_keys(quantities), "status": status.value})


def end(now: datetime, cause: ChangeCause, loans: Collection[Loan], status: LoanStatus) -> None:
    change_legs(now, cause, {loan.pk: -loan.quantity for loan in loans})
    reduce({loan.pk: loan.quantity for loan in loans}, status)


def draft(deal: LoanDeal, lender: End, borrower: End, quantity: int) -> Loan:
    profile = modalities.of(deal)
    shared = (*AGREED, "reference_price", "grace_date", "maturity")
    loan = Loan(
        deal=deal,
        quantity=quantity,
        original_quantity=quantity,
        tariff=profile.direct_tariff if deal.direct else profile.tariff,
        start_date=deal.date,
        renew_by=modalities.renew_by(deal.modality, deal.maturity),
        renews_automatically=profile.is_electronic,
        **{name: getattr(deal, name) for name in shared},
    )
    loan.set_end(LoanSide.LEND, lender)
    loan.set_end(LoanSide.BORROW, borrower)
    if not loan.is_repo:
        commissions.give_to_new(loan)
    return loan


def positions_of(loans: Iterable[int]) -> QuerySet[Position]:
    return Position.objects.filter(
        kind=PositionKind.LOAN, contract__gt=0, contract__in=sql.among(loans)
    )


def leg_of(loan: Loan, side: LoanSide) -> Position:
    return positions_of([loan.pk]).get(leg=side.leg, account=loan.end(side).account)


def change_end(loan: Loan, side: LoanSide, **changes: Any) -> None:
    """Changes one side's accounts, and pending returns with it. Move the position first."""
    new = loan.end(side)._replace(**changes)
    loan.set_end(side, new)
    loan.save(update_fields=[f"{side.role}_{name}" for name in changes])
    position = leg_of(loan, side)
    position.deposit_account, position.carteira = new.deposit_account, new.carteira
    position.save(update_fields=["deposit_account", "carteira"])
    deliveries.rewrite([position.pk])
    if side == LoanSide.LEND:
        EtfLot.objects.filter(loan=loan).update(account=new.deposit_account)


def lock_cover(loan: Loan, quantity: int) -> None:
    position = leg_of(loan, LoanSide.BORROW)
    cover.lock(
        [
            cover.Cover(
                position.pk,
                loan.borrower_deposit_account_id,
                loan.asset_id,
                Carteira.LENDING_COVER,
                quantity,
            )
        ]
    )


def free_quantities(loans: Iterable[int]) -> dict[int, int]:
    """What is neither being settled nor in a renewal, a return or a transfer."""
    return dict(
        sql.rows(
            f"SELECT id, {FREE} FROM lending_loan loan WHERE id = ANY(%s::bigint[])",
            [sql.array(loans)],
        )
    )


def free_quantity(loan: Loan) -> int:
    return free_quantities([loan.pk])[loan.pk]


def is_at_rest(loan: Loan) -> bool:
    """Whether the loan is open, with no request of any kind under way."""
    is_changing = LoanChange.objects.filter(loan=loan, status=RequestStatus.PENDING).exists()
    return free_quantity(loan) == loan.quantity and not is_changing


def publish(now: datetime, kind: str, loans: Iterable[int]) -> None:
    feed.publish_selected(now, f"loan.{kind}", READERS, [sql.array(loans)])


def participants_of(loan: Loan) -> list[Participant]:
    """Its executors, holders and custodians."""
    ends = [loan.end(side) for side in LoanSide]
    return list(
        dict.fromkeys(
            each
            for end in ends
            for each in (end.executor, end.account.participant, end.deposit_account.participant)
        )
    )
