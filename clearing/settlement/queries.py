from typing import Any

from django.db.models import Case, Q, QuerySet, Value, When

from clearing.custody.models import Obligation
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
scope(Instruction, own_or_cleared("account__participant"))
scope(Payment, own())


def netted(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    netting.bring_up_to_date()
    return rows


def cash_entries(obligations: QuerySet[Obligation], actor: Actor) -> QuerySet[Obligation]:
    settled = SettlementDay.objects.filter(status=DayStatus.SETTLED).values("date")
    status = Case(
        When(settlement_date__in=settled, then=Value("settled")), default=Value("pending")
    )
    return obligations.exclude(amount=0).annotate(status=status)
