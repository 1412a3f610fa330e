"""Renewal: a quantity becomes a new loan and pays what it has accrued. No assets move.

One request and a hundred thousand automatic renewals take the same path.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, lots, modalities, payments, terms
from clearing.lending.models import Loan, LoanRenewal, LoanSide, LoanStatus, Origin, PaymentCause
from clearing.positions.domain import cover
from clearing.positions.models import ChangeCause, Position
from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries, sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.records import audit
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import JUST_AFTER

AUTOMATIC_AFTER = time_of_day(
    "lending.maintenance_closes",
    _("Intermediations are maintained until, and loans renew automatically after"),
    "20:00",
)
BATCH, BATCHES_MAX = 10_000, 200

KEPT = """
    modality, asset_id, deal_id, tariff, intermediation_id,
    lender_account_id, lender_deposit_account_id, lender_carteira, lender_executor_id,
    borrower_account_id, borrower_deposit_account_id, borrower_carteira, borrower_executor_id,
    lender_commission_id, borrower_commission_id
"""

INSERT = f"""
    INSERT INTO lending_loan ({KEPT}, status, origin, renewed_from_id, start_date, reference_price,
        quantity, original_quantity, rate, grace_date, maturity, renew_by, callable,
        callable_on_tender, renews_automatically, cover_due, index, percentage,
        callable_by_borrower)
    SELECT {KEPT}, 'open', %(origin)s, old.id, %(day)s,
           coalesce((%(prices)s::jsonb ->> asset_id::text)::numeric, reference_price),
           new.quantity, new.quantity, new.rate, new.grace_date, new.maturity, new.renew_by,
           new.callable, new.callable_on_tender, new.is_automatic, 0, new.index, new.percentage,
           new.callable_by_borrower
    FROM json_to_recordset(%(renewals)s) AS new (loan bigint, quantity bigint, rate numeric,
        grace_date date, maturity date, renew_by date, callable bool, callable_on_tender bool,
        is_automatic bool, index text, percentage numeric, callable_by_borrower bool)
    JOIN lending_loan old ON old.id = new.loan ORDER BY old.id
    RETURNING renewed_from_id, id,
        CASE modality WHEN 'repo' THEN trunc(quantity * reference_price, 2) END
"""

DUE = f"""
    WITH due AS (
        UPDATE lending_loan SET renews_automatically = false
        WHERE id = ANY(ARRAY(
            SELECT id FROM lending_loan
            WHERE status = 'open' AND renews_automatically AND renew_by <= %s
            ORDER BY renew_by, id LIMIT {BATCH}))
        RETURNING id, modality, asset_id, rate, callable, callable_on_tender
    )
    SELECT *, {contracts.FREE} FROM due loan ORDER BY id
"""


class Renewal(NamedTuple):
    loan: int
    modality: str
    asset: int
    quantity: int
    rate: Decimal | None
    grace_date: date
    maturity: date
    callable: bool
    callable_on_tender: bool
    # Whether the new loan will renew by itself.
    is_automatic: bool
    index: str | None = None  # type: ignore[assignment]
    percentage: Decimal | None = None
    callable_by_borrower: bool = False


def like(loan: Loan, quantity: int, request: LoanRenewal) -> Renewal:
    """A renewal of that quantity of the loan, on the request's terms."""
    agreed = (
        request.rate,
        request.grace_date,
        request.maturity,
        request.callable,
        request.callable_on_tender,
    )
    return Renewal(
        loan.pk,
        loan.modality,
        loan.asset_id,
        quantity,
        *agreed,
        modalities.of(request.loan).is_electronic,
        request.index,
        request.percentage,
        request.callable_by_borrower,
    )


def renew(now: datetime, origin: Origin, renewals: Sequence[Renewal]) -> dict[int, int]:
    """Returns each old loan's successor. The caller has checked that the quantities are free."""
    day = clock.business_date(now)
    quantities = {each.loan: each.quantity for each in renewals}
    prices = terms.averages({each.asset for each in renewals}, day)
    renew_by = cache(modalities.renew_by)
    rows = (
        {**each._asdict(), "renew_by": renew_by(each.modality, each.maturity)} for each in renewals
    )
    keys = {
        "renewals": sql.records(rows),
        "prices": json.dumps(prices, default=str),
        "origin": origin.value,
        "day": day,
    }
    made = sql.rows(INSERT, keys)
    successors: dict[int, int] = {old: new for old, new, _volume in made}
    payments.pay(
        PaymentCause.RENEWAL,
        quantities,
        until=day,
        settles=calendars.exchange().shift(day, 1),
        renewed_volumes={old: volume for old, _new, volume in made if volume},
    )

    covered = list(contracts.positions_of(quantities).filter(covered_quantity__gt=0))
    changes = {key: -quantity for key, quantity in quantities.items()}
    contracts.change_legs(
        now,
        ChangeCause.RENEWAL,
        changes | {new: quantities[old] for old, new in successors.items()},
    )
    _pass_cover(covered, quantities, successors)
    contracts.reduce(quantities, LoanStatus.RENEWED)
    lots.release(quantities, successors)
    contracts.publish(now, "renewed", successors.values())
    return successors


def _pass_cover(
    covered: Sequence[Position], quantities: Mapping[int, int], successors: Mapping[int, int]
) -> None:
    """What stays behind keeps its cover, since it is returned first; the new loan gets the rest."""
    surplus = {
        successors[old.contract]: quantities[old.contract] - old.uncovered for old in covered
    }
    cover.lock(
        [
            cover.Cover(
                new.pk,
                new.deposit_account_id or new.account_id,
                new.instrument_id,
                Carteira.LENDING_COVER,
                surplus[new.contract],
            )
            for new in contracts.positions_of(surplus).filter(leg=LoanSide.BORROW.leg)
            if surplus[new.contract] > 0
        ]
    )


_first_to_renew = compiled_queries.least(
    lambda: Loan.objects.filter(status=LoanStatus.OPEN, renews_automatically=True), "renew_by"
)


def next_automatic() -> datetime | None:
    """Due just after the leg picks and the lapsing transfers of the same instant."""
    first = _first_to_renew()
    return cut_offs.on(first, AUTOMATIC_AFTER) + 2 * JUST_AFTER if first else None


def renew_automatically(now: datetime) -> None:
    """One batch. The sweep commits it, and calls again while any loan is due."""
    ledger.hold()
    # After an outage, that day's renewals may have been moved to a later day.
    day = _first_to_renew()
    if day is None or now <= cut_offs.on(day, AUTOMATIC_AFTER):
        return
    dates = terms.standard_dates(clock.business_date(now), calendars.exchange())
    renewals = [
        Renewal(key, modality, asset, free, rate, *dates, is_callable, on_tender, is_automatic=True)
        for key, modality, asset, rate, is_callable, on_tender, free in sql.rows(DUE, [day])
        if free > 0
    ]
    if renewals:
        renew(now, Origin.AUTOMATIC_RENEWAL, renewals)
        audit.record(
            actor=SYSTEM,
            now=now,
            action="loan.renew_automatically",
            data={"loans": len(renewals), "first": renewals[0].loan, "last": renewals[-1].loan},
        )
