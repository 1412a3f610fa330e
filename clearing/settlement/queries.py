from datetime import date
from typing import Any

from django.db.models import Case, Max, Q, QuerySet, Value, When

from clearing.custody.models import Obligation
from clearing.custody.obligations import DELIVERED
from clearing.registry import interests
from clearing.registry.models.accounts import Account
from clearing.settlement import netting
from clearing.settlement.models import (
    DayStatus,
    Instruction,
    Level,
    NetBalance,
    Payment,
    SettlementDay,
)
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import own, own_or_cleared, public, scope


def _balances(participant: Participant) -> Q:
    # A member's own total belongs to it alone, even if another member clears its trades.
    return own_or_cleared()(participant) & (~Q(level=Level.MEMBER) | Q(participant=participant))


scope(SettlementDay, public)
scope(NetBalance, _balances)
scope(
    Instruction,
    lambda participant: (
        Q(account__participant=participant)
        | own_or_cleared("trading_account__participant")(participant)
    ),
)
scope(Payment, own())


def _has_unsettled(account: Account) -> bool:
    settled = SettlementDay.objects.filter(status=DayStatus.SETTLED).aggregate(last=Max("date"))[
        "last"
    ]
    pending = Obligation.objects.filter(settlement_date__gt=settled or date.min)
    return pending.filter(Q(account=account) | Q(deposit_account=account)).exists()


interests.ANYTHING.append(_has_unsettled)
DELIVERED.append(
    lambda day: (
        SettlementDay.objects.filter(date__gte=day).exclude(status=DayStatus.PENDING).exists()
    )
)


def netted(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    netting.bring_up_to_date()
    return rows


def cash_entries(obligations: QuerySet[Obligation], actor: Actor) -> QuerySet[Obligation]:
    settled = SettlementDay.objects.filter(status=DayStatus.SETTLED).values("date")
    status = Case(
        When(settlement_date__in=settled, then=Value("settled")), default=Value("pending")
    )
    return obligations.exclude(amount=0).annotate(status=status)
