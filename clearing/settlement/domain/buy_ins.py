"""A buy-in's issue, its money, and its reversal."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from clearing.custody import hooks as custody_hooks
from clearing.custody.domain import deposited_cash, ledger, obligations
from clearing.custody.models import CashCause, MovementKind, ObligationKind
from clearing.custody.models.carteiras import COVER_CARTEIRAS
from clearing.positions.domain import position_changes
from clearing.positions.domain.kinds import Kind, latest_price
from clearing.positions.models import ChangeCause
from clearing.registry.domain import bonds
from clearing.registry.models import Instrument
from clearing.registry.models.products import DeliveryRun
from clearing.settlement.domain import runs, valuation
from clearing.settlement.domain.shortfalls import Pairing
from clearing.settlement.models import (
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    BuyInStatus,
    CancellationStatus,
    Instruction,
)
from marketops.access.actors import SYSTEM
from marketops.db import sql
from marketops.money import to_cents
from marketops.problems import Refused
from marketops.records import audit, feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import at_midnight


class Days(NamedTuple):
    """Business days from its issue."""

    buy_by: int
    notify_by: int
    reverses_on: int


EQUITIES, DEBT = Days(2, 3, 4), Days(1, 1, 2)
DAYS = {
    DeliveryRun.EQUITIES: EQUITIES,
    DeliveryRun.FIXED_INCOME: DEBT,
    DeliveryRun.SELIC: Days(2, 2, 3),
}

LEGS = """
    SELECT leg, trading_account_id AS account_id, buy_in.asset_id AS instrument_id,
           'buy_in' AS kind, buy_in.id AS contract, buy_in.id AS contract_number, price,
           NULL::date AS maturity, nullif(account_id, trading_account_id) AS deposit_account_id,
           carteira, leg * change AS quantity, buy_in.id AS source, %(day)s AS date,
           NULL::numeric AS value, NULL::date AS settlement_date
    FROM unnest(%(ids)s::bigint[], %(changes)s::bigint[]) given (id, change)
    JOIN settlement_buyin buy_in USING (id),
    LATERAL (VALUES (1::smallint, credit_id, creditor_price), (-1, debit_id, debtor_price))
        ends (leg, instruction, price)
    JOIN settlement_instruction ON settlement_instruction.id = instruction
"""

READERS = """
    SELECT reader, buy_in.id, symbol AS asset, status, open_quantity, buy_by, reverses_on
    FROM settlement_buyin buy_in JOIN registry_instrument asset ON asset.id = asset_id, LATERAL (
        SELECT DISTINCT participant_id FROM settlement_instruction instruction
        JOIN registry_account account ON account.id = trading_account_id
        WHERE instruction.id IN (debit_id, credit_id)) readers (reader)
    WHERE buy_in.id = ANY(%s::bigint[]) ORDER BY buy_in.id, reader
"""


class BuyInLeg(Kind):
    exposure = f"abs(position.quantity) * coalesce({latest_price('instrument.id')}, position.price)"


def _change(now: datetime, cause: ChangeCause, changes: Mapping[int, int], event: str) -> None:
    position_changes.enter(
        now,
        cause,
        LEGS,
        {
            "ids": sql.array(changes),
            "changes": sql.array(changes.values()),
            "day": clock.business_date(now),
        },
    )
    publish(now, event, changes)


def publish(now: datetime, event: str, ids: Iterable[int]) -> None:
    feed.publish_selected(now, f"buy_in.{event}", READERS, [sql.array(ids)])


def dates(asset: Instrument, day: date) -> dict[str, date]:
    shift, days = calendars.exchange().shift, DAYS[runs.of(asset)]._asdict()
    return {"issued_on": day, **{name: shift(day, count) for name, count in days.items()}}


def issue(
    day: date,
    now: datetime,
    losses: Sequence[Pairing],
    instructions: Mapping[int, Instruction],
    prices: Mapping[int, Fraction],
) -> None:
    dates_of, made = cache(dates), []
    for debit, credit, quantity in losses:
        asset = instructions[debit.instruction].asset
        made.append(
            BuyIn(
                asset=asset,
                quantity=quantity,
                open_quantity=quantity,
                debit_id=debit.instruction,
                credit_id=credit.instruction,
                debtor_price=valuation.stored(prices[debit.instruction]),
                creditor_price=valuation.stored(prices[credit.instruction]),
                **dates_of(asset, day),
            )
        )
    open_all(now, made, ChangeCause.FAIL)


def open_all(now: datetime, made: Sequence[BuyIn], cause: ChangeCause) -> None:
    if made:
        BuyIn.objects.bulk_create(made, batch_size=2000)
        _change(now, cause, {each.pk: each.quantity for each in made}, "issued")


def differences(
    quantity: int, price: Fraction, creditor_price: Decimal, debtor_price: Decimal
) -> tuple[Decimal, Decimal]:
    """What the creditor receives, and what the debtor pays. The house keeps what is between."""
    creditors, debtors = Fraction(creditor_price), Fraction(debtor_price)
    return to_cents(quantity * max(price - creditors, Fraction(0))), to_cents(
        quantity * max(price - debtors, creditors - debtors, Fraction(0))
    )


def compensation(
    buy_in: BuyIn, kind: BuyInStatus, quantity: int, price: Fraction, expenses: Decimal, day: date
) -> BuyInOutcome:
    received, paid = differences(quantity, price, buy_in.creditor_price, buy_in.debtor_price)
    return BuyInOutcome(
        buy_in=buy_in,
        kind=kind,
        quantity=quantity,
        price=valuation.stored(price),
        expenses=expenses,
        creditor_amount=received + expenses,
        debtor_amount=-paid - expenses,
        settlement_date=day,
    )


def conclude(now: datetime, outcomes: Sequence[BuyInOutcome]) -> None:
    """Books outcomes of one kind and one settlement date, each for a different buy-in."""
    BuyInOutcome.objects.bulk_create(outcomes, batch_size=2000)
    dues = []
    for outcome in outcomes:
        buy_in = outcome.buy_in
        buy_in.open_quantity -= outcome.quantity
        buy_in.status = BuyInStatus.OPEN if buy_in.open_quantity else outcome.kind
        for instruction, amount in (
            (buy_in.credit, outcome.creditor_amount),
            (buy_in.debit, outcome.debtor_amount),
        ):
            if instruction:
                account = instruction.trading_account_id
                dues.append(obligations.Due(account, amount, outcome.pk, buy_in.asset_id))
    BuyIn.objects.bulk_update(
        [each.buy_in for each in outcomes], ["open_quantity", "status"], batch_size=500
    )
    obligations.owe(ObligationKind.BUY_IN, outcomes[0].settlement_date, dues)
    _change(
        now,
        ChangeCause.SETTLEMENT,
        {each.buy_in_id: -each.quantity for each in outcomes},
        outcomes[0].kind,
    )


def check_deliverable(buy_in: BuyIn, day: date, rule: Rule) -> None:
    """A bond that has matured exists no more, so its buy-in can only be reversed."""
    if buy_in.asset.is_bond and bonds.maturity_of(buy_in.asset) <= day:
        raise Refused(rule, bonds.matured(buy_in.asset))


def end_request(now: datetime, buy_in: BuyIn, bought: int = 0) -> Decimal:
    """Refunds the creditor's deposit, but for what pays for the bonds bought. Returns that part."""
    kept = buy_in.value_of(min(bought, buy_in.requested_quantity))
    refund = buy_in.value_of(buy_in.requested_quantity) - kept
    buy_in.requested_quantity = 0
    buy_in.save(update_fields=["requested_quantity"])
    if refund and buy_in.credit:
        account = buy_in.credit.trading_account
        deposited_cash.change(now, account, refund, CashCause.BUY_IN_REFUND, buy_in.pk)
        publish(now, "refunded", [buy_in.pk])
    return kept


def buy_bonds(now: datetime, outcome: BuyInOutcome) -> None:
    """The creditor gets the bonds instead of a difference, and owes what it had not deposited."""
    buy_in, quantity = outcome.buy_in, outcome.quantity
    if credit := buy_in.credit:
        outcome.creditor_amount = end_request(now, buy_in, quantity) - buy_in.value_of(quantity)
        ledger.exchange_with_outside(
            MovementKind.HOUSE_PURCHASE,
            now,
            account=credit.account,
            asset=buy_in.asset,
            carteira=credit.carteira,
            quantity=quantity,
        )
    conclude(now, [outcome])


next_reversal = at_midnight(lambda: BuyIn.objects.filter(status=BuyInStatus.OPEN), "reverses_on")


def reverse(now: datetime) -> None:
    """An asset that has never had a close goes by its creditor's price."""
    ledger.hold()
    day = clock.business_date(now)
    due = list(
        BuyIn.objects.filter(status=BuyInStatus.OPEN, reverses_on__lte=day)
        .select_related("asset", "debit", "credit__trading_account")
        .order_by("pk")
    )
    if not due:
        return
    closes = valuation.closes_before({each.asset for each in due}, day)
    prices = (
        Fraction(each.reversal_price or closes.get(each.asset_id) or each.creditor_price)
        for each in due
    )
    conclude(
        now,
        [
            compensation(
                each, BuyInStatus.REVERSED, each.open_quantity, price, each.reversal_expenses, day
            )
            for each, price in zip(due, prices, strict=True)
        ],
    )
    for each in due:
        if each.requested_quantity:
            end_request(now, each)
        if each.credit and each.credit.carteira in COVER_CARTEIRAS:
            custody_hooks.buy_in_reversed.send(
                BuyIn,
                account=each.credit.trading_account,
                asset=each.asset,
                carteira=each.credit.carteira,
                now=now,
            )
    audit.record(
        actor=SYSTEM, now=now, action="buy_in.reverse", data={"buy_ins": [each.pk for each in due]}
    )


def hand_over(day: date, now: datetime) -> None:
    """The assets that debtors delivered to cancel buy-ins reach their creditors with the cash."""
    due = BuyInCancellation.objects.filter(
        status=CancellationStatus.EFFECTIVE, outcome__settlement_date__lte=day
    )
    if legs := list(
        due.values_list(
            "buy_in__credit__account", "buy_in__asset", "buy_in__credit__carteira", "quantity"
        )
    ):
        ledger.exchange_with_house(MovementKind.BUY_IN, now, (ledger.Leg(*leg) for leg in legs))
        due.update(status=CancellationStatus.SETTLED)
