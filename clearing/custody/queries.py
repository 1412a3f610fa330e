from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from clearing.custody import ledger
from clearing.custody.models import (
    CashBalance,
    CorrectionStatus,
    Deposit,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    Obligation,
    Withdrawal,
)
from clearing.custody.models.locks import AssetLock
from clearing.custody.models.requests import AssetMove
from clearing.registry import interests
from clearing.registry.business import Business
from clearing.registry.models.accounts import Account
from marketops.access.actors import Actor
from marketops.access.scopes import carried, own, scope

for large in (Holding, CashBalance, Entry):
    scope(large, own("carrier"))
for model in (Deposit, Withdrawal, AssetLock):
    scope(model, own("account__participant"))

scope(Obligation, carried)
scope(
    Movement,
    lambda participant: Q(
        Exists(Entry.objects.filter(movement=OuterRef("pk"), carrier=participant))
    ),
)
scope(
    LedgerCorrection,
    lambda participant: Q(account__participant=participant, status=CorrectionStatus.EFFECTIVE),
)


scope(
    AssetMove,
    lambda participant: (
        Q(account__participant=participant) | Q(to_account__participant=participant)
    ),
)


def with_locks_up_to_date(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    ledger.refresh()
    return rows


def _holds_assets(account: Account) -> bool:
    return Holding.objects.filter(account=account, quantity__gt=0).exists()


interests.ANYTHING.append(_holds_assets)


Business(_("holdings"), Holding.objects.all, "asset", participants=["carrier"], holds_terms=False)
