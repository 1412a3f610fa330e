"""Margin calls: raised at day end, lessened by new collateral, and paid in the net balance."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet, Sum

from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.positions.domain import risk
from clearing.positions.models import CallStatus, CollateralMove, CoverStatus, MarginCall
from clearing.positions.rules import coverage as cover_rules
from clearing.registry.models import Account
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.records import feed

OPEN = (CallStatus.PENDING, CallStatus.DUE)


def _on_the_way() -> Counter[int]:
    """Cash that was pledged and has yet to be paid, by margin account."""
    statement = """
        SELECT coalesce(to_account_id, account_id), sum(amount) FROM positions_collateralmove move
        LEFT JOIN registry_link link ON from_account_id = account_id
            AND type = 'margin_consolidation' AND link.status = 'active'
        WHERE move.status = 'pending' AND action = 'deposit' GROUP BY 1
    """
    return Counter(dict(sql.rows(statement)))


def call(night: Night) -> int:
    if not risk.is_in_use():
        return 0
    coming = _on_the_way()
    coming.update(
        dict(
            MarginCall.objects.filter(status__in=OPEN)
            .values_list("account")
            .annotate(Sum("amount"))
        )
    )
    calls = MarginCall.objects.bulk_create(
        MarginCall(
            account_id=account,
            date=night.day,
            required=margin.required,
            collateral=margin.collateral,
            called=short,
            amount=short,
            settlement_date=night.settles,
        )
        for account, margin in sorted(risk.assess(night.now).items())
        if (short := margin.shortfall - coming[account]) > 0
    )
    dues = (obligations.Due(each.account_id, -each.amount, each.pk) for each in calls)
    obligations.owe(ObligationKind.MARGIN_CALL, night.settles, dues)
    _publish(night.now, "margin.called", calls)
    return len(calls)


def lessen(now: datetime, calls: QuerySet[MarginCall]) -> None:
    """Reduces calls after new collateral. A call never grows: new exposure is called at day end."""
    pending = list(calls.filter(status=CallStatus.PENDING).order_by("pk"))
    if not pending:
        return
    margins = risk.assess(now, {each.account_id for each in pending})
    short = {account: margin.shortfall for account, margin in margins.items()}
    changed, refunds = [], defaultdict(list)
    for each in pending:
        needed = min(each.amount, short.get(each.account_id, ZERO))
        short[each.account_id] = short.get(each.account_id, ZERO) - needed
        if needed < each.amount:
            refunds[each.settlement_date].append(
                obligations.Due(each.account_id, each.amount - needed, each.pk)
            )
            each.amount, each.status = needed, CallStatus.PENDING if needed else CallStatus.DROPPED
            changed.append(each)
    MarginCall.objects.bulk_update(changed, ["amount", "status"])
    for day, dues in refunds.items():
        obligations.owe(ObligationKind.MARGIN_CALL, day, dues)
    _publish(now, "margin.call_lessened", changed)


def _publish(now: datetime, kind: str, calls: Collection[MarginCall]) -> None:
    statement = """
        SELECT reader, call.id, account.code AS account, amount, settlement_date
        FROM positions_margincall call JOIN registry_account account ON account.id = account_id
        JOIN access_participant participant ON participant.id = participant_id,
        LATERAL (SELECT participant.id UNION SELECT clearing_member_id) readers (reader)
        WHERE call.id = ANY(%s::bigint[]) ORDER BY call.id
    """
    feed.publish_selected(now, kind, statement, [sql.array(each.pk for each in calls)])


@contextmanager
def guard_collateral(now: datetime, accounts: Sequence[Account]) -> Iterator[None]:
    with risk.guard(now, accounts, cover_rules.POS_60):
        yield
    lessen(
        now, MarginCall.objects.filter(account__in=[risk.margin_account(each) for each in accounts])
    )


def freeze(day: date, now: datetime, **signal: Any) -> None:
    calls = MarginCall.objects.filter(settlement_date=day, status=CallStatus.PENDING)
    lessen(now, calls)
    calls.update(status=CallStatus.DUE)


def take_payment(day: date, now: datetime, **signal: Any) -> None:
    """What was paid is cash collateral from now on."""
    CollateralMove.objects.filter(settlement_date=day, status=CoverStatus.PENDING).update(
        status=CoverStatus.EFFECTIVE
    )
    statement = """
        WITH paid AS (
            UPDATE positions_margincall SET status = 'paid'
            WHERE settlement_date = %(day)s AND status = 'due' RETURNING account_id, amount
        )
        INSERT INTO positions_collateralmove
            (action, account_id, amount, status, at, settlement_date)
        SELECT 'margin_call', account_id, amount, 'effective', %(now)s, %(day)s FROM paid
    """
    sql.execute(statement, {"day": day, "now": now})


def report_excesses(night: Night) -> int:
    """Trades are never refused for concentration, so the house hears of it here."""
    found = risk.excesses()
    accounts = Account.objects.in_bulk({key for excess in found for key in excess.accounts})
    events = []
    for excess in found:
        data = {"instrument": excess.symbol, "limit": excess.limit}
        held = [accounts[key] for key in excess.accounts]
        events.append(
            feed.Event(
                "position.over_limit",
                None,
                {**data, "quantity": excess.quantity, "accounts": [each.code for each in held]},
            )
        )
        events += [
            feed.Event("position.over_limit", each.participant_id, {**data, "account": each.code})
            for each in held
        ]
    feed.publish_all(night.now, events)
    return len(found)
