from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from clearing.custody.domain import ledger
from clearing.custody.models import (
    AssetLock,
    AssetMove,
    CashBalance,
    CorrectionStatus,
    Deposit,
    DepositedCash,
    DepositedCashEntry,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    Obligation,
    Registrar,
    Withdrawal,
)
from clearing.custody.models.carteiras import Carteira
from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.access.scopes import carried, own, public, scope
from marketops.approvals.models import Step
from marketops.i18n.messages import gettext_lazy as _

for large in (Holding, CashBalance, Entry):
    scope(large, own("carrier"))
for of_account in (AssetLock, DepositedCash, DepositedCashEntry):
    scope(of_account, own("account__participant"))
scope(Registrar, public)
for model in (Deposit, Withdrawal):
    scope(
        model,
        lambda participant: (
            Q(account__participant=participant)
            | Q(approval__in=Step.objects.filter(participant=participant).values("approval"))
        ),
    )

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


def holds_assets(account: Account) -> bool:
    return Holding.objects.filter(account=account, quantity__gt=0).exists()


def has_cash(account: Account) -> bool:
    return DepositedCash.objects.filter(account=account, amount__gt=0).exists()


def keeps_bonds(account: Account) -> bool:
    """Pledged bonds are in a collateral account at SELIC, and need no link."""
    kept = Holding.objects.filter(account=account, quantity__gt=0, asset__bond_type__isnull=False)
    return kept.exclude(carteira=Carteira.COLLATERAL).exists()


Business(_("holdings"), Holding.objects.all, "asset", participants=["carrier"], holds_terms=False)
