"""Writing to deposited cash. Callers hold the ledger, and have seen that what leaves is free."""

from datetime import datetime
from decimal import Decimal

from django.db.models import F

from clearing.custody.models import CashCause, DepositedCash, DepositedCashEntry
from clearing.registry.models import Account
from marketops.db.columns import ZERO
from marketops.records import feed


def free_in(account: Account) -> Decimal:
    cash = DepositedCash.objects.filter(account=account).first()
    return cash.amount - cash.blocked if cash else ZERO


def block(account: Account, amount: Decimal) -> None:
    """A negative amount is freed again."""
    DepositedCash.objects.filter(account=account).update(blocked=F("blocked") + amount)


def change(now: datetime, account: Account, amount: Decimal, cause: CashCause, source: int) -> None:
    DepositedCash.objects.get_or_create(account=account)
    DepositedCash.objects.filter(account=account).update(amount=F("amount") + amount)
    entry = DepositedCashEntry.objects.create(
        at=now, account=account, cause=cause, amount=amount, source=source
    )
    data = {"id": entry.pk, "account": account.code, "cause": cause, "amount": amount}
    feed.publish(now, "deposited_cash.moved", account.participant_id, data)
