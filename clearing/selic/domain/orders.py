"""An order's life: what it blocks while it waits, and what its answer moves.

A sent order neither lapses nor is cancelled, because the central bank may have carried it out.
Callers have taken `ledger.hold`.
"""

from datetime import datetime

from django_stubs_ext import StrOrPromise

from clearing.custody.domain import confirmations, deposited_cash, ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models import (
    AssetLock,
    CashCause,
    LockPurpose,
)
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, Instrument
from clearing.selic.models import (
    OrderKind,
    OrderStatus,
    RehearsedAnswer,
    SelicOrder,
    SelicRehearsal,
)
from clearing.settlement.domain import banks
from marketops.access.actors import SYSTEM
from marketops.approvals.models import Status
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.records import audit, feed
from marketops.rules import Rule
from marketops.timekeeping import clock

MESSAGES: dict[str, str] = {
    OrderKind.CASH_DEPOSIT: "LDL0013",
    OrderKind.CASH_WITHDRAWAL: "LDL0015",
    OrderKind.PASS_THROUGH: "LDL0009",
}
CASH_MOVES: dict[str, tuple[CashCause, int]] = {
    OrderKind.CASH_DEPOSIT: (CashCause.DEPOSIT, 1),
    OrderKind.CASH_WITHDRAWAL: (CashCause.WITHDRAWAL, -1),
}
OPEN = (OrderStatus.AWAITING_APPROVAL, OrderStatus.PENDING)


def _bonds(order: SelicOrder) -> tuple[Account, Instrument, int]:
    assert order.account
    assert order.asset
    return order.account, order.asset, order.quantity or 0


def check_free(order: SelicOrder, place: Place, rule: Rule) -> None:
    _account, bond, quantity = _bonds(order)
    if (free := ledger.free_in(place.account.pk, bond.pk, place.carteira)) < quantity:
        detail = _("%(account)s has %(free)d %(asset)s free in %(carteira)s, not %(quantity)d.")
        names = {**place._asdict(), "free": free, "asset": bond, "quantity": quantity}
        raise Refused(rule, detail % names, field="quantity")


def block(order: SelicOrder, rule: Rule) -> None:
    """Sets aside what is to leave the deposit account, or refuses the order whole."""
    assert order.account
    if order.amount:
        if (free := deposited_cash.free_in(order.account)) < order.amount:
            detail = _("%(account)s has %(free)s of free deposited cash, not %(amount)s.")
            figures = {"free": decimal_text(free), "amount": decimal_text(order.amount)}
            raise Refused(rule, detail % {"account": order.account, **figures}, field="amount")
        deposited_cash.block(order.account, order.amount)
        return
    account, bond, quantity = _bonds(order)
    check_free(order, Place(account, Carteira.FREE), rule)
    AssetLock.objects.create(
        purpose=LockPurpose.SELIC,
        owner=order.pk,
        account=account,
        asset=bond,
        carteira=Carteira.FREE,
        quantity=quantity,
    )


def move_collateral(order: SelicOrder, now: datetime, *, pledges: bool) -> None:
    account, bond, quantity = _bonds(order)
    assert order.collateral_account
    places = [Place(account, Carteira.FREE), Place(order.collateral_account, Carteira.COLLATERAL)]
    with ledger.minding_collateral(now, *places):
        ledger.move(now, bond, quantity, *places[:: 1 if pledges else -1])


def send(order: SelicOrder, now: datetime) -> None:
    if order.kind in MESSAGES:
        order.message, order.bank = MESSAGES[order.kind], banks.bank_of(order.participant)
    set_status(order, OrderStatus.PENDING, now)
    answer_in_sandbox(order, now)


def answer_in_sandbox(order: SelicOrder, now: datetime) -> None:
    if not clock.read().sandbox:
        return
    rehearsal = SelicRehearsal.objects.filter(participant=order.participant).first()
    answer = rehearsal.answer if rehearsal and may_fail(order) else RehearsedAnswer.CONFIRM
    if answer == RehearsedAnswer.CONFIRM:
        confirm(order, now)
    elif answer == RehearsedAnswer.FAIL:
        close(order, OrderStatus.FAILED, now, _("The sandbox was told to refuse it."))
    else:
        return
    audit.record(actor=SYSTEM, now=now, action=f"selic_order.{answer}", subject=order)


def may_fail(order: SelicOrder) -> bool:
    """What the house owes a custodian stays pending until it has been paid."""
    return order.kind != OrderKind.PASS_THROUGH


def confirm(order: SelicOrder, now: datetime) -> None:
    """The central bank has moved it, so the account's status no longer stands in the way."""
    _unblock(order)
    if transfer := order.deposit or order.withdrawal:
        kind, change = confirmations.change_of(transfer)
        transfer.movement = ledger.exchange_with_outside(
            kind,
            now,
            account=transfer.account,
            asset=transfer.asset,
            carteira=Carteira.FREE,
            quantity=change,
        )
        confirmations.close(transfer, Status.APPROVED)
        confirmations.publish(transfer, now)
    elif order.account and order.amount:
        cause, sign = CASH_MOVES[order.kind]
        deposited_cash.change(now, order.account, sign * order.amount, cause, order.pk)
    elif order.kind == OrderKind.PLEDGE:
        move_collateral(order, now, pledges=True)
    order.answered_at = now
    set_status(order, OrderStatus.CONFIRMED, now)


def close(order: SelicOrder, status: OrderStatus, now: datetime, cause: StrOrPromise = "") -> None:
    """Ends an order that moved nothing at the central bank."""
    _unblock(order)
    if order.kind == OrderKind.RELEASE and order.status == OrderStatus.PENDING:
        move_collateral(order, now, pledges=True)
    if transfer := order.deposit or order.withdrawal:
        confirmations.close(transfer, Status.REJECTED)
    order.answered_at, order.detail = now, str(cause)
    set_status(order, status, now)


def _unblock(order: SelicOrder) -> None:
    AssetLock.objects.filter(purpose=LockPurpose.SELIC, owner=order.pk).delete()
    if order.kind == OrderKind.CASH_WITHDRAWAL and order.account and order.amount:
        deposited_cash.block(order.account, -order.amount)


def set_status(order: SelicOrder, status: OrderStatus, now: datetime) -> None:
    order.status = status
    order.save()
    data = {
        "id": order.pk,
        "kind": order.kind,
        "account": order.account and order.account.code,
        "asset": order.asset and order.asset.symbol,
        "bank": order.bank and order.bank.code,
        **{name: getattr(order, name) for name in ("quantity", "amount", "message")},
    }
    named = [order.collateral_account.participant_id] if order.collateral_account else []
    feed.publish_to(now, f"selic_order.{status}", [order.participant_id, *named], data)
