"""The morning's review of the after-market."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Min, QuerySet

from clearing.allocation.models import Allocation, CorrectionKind, Trade, TradeCorrection
from clearing.allocation.services import corrections
from clearing.registry.models import TRANSITORY_TYPES
from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, time_of_day, values_at
from marketops.problems import Problem
from marketops.records import audit, feed
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import deadline, last_run
from matching.bovespa import rules
from matching.bovespa.models import GroupMember
from matching.models import Venue

REVIEW = "bovespa.after_market"
REVIEWED_AT = time_of_day(
    "bovespa.after_market_review",
    _("Bovespa: the after-market is reviewed, on the next business day, at"),
    "09:00",
)
LIMIT = Parameter(
    "bovespa.after_market_limit",
    _("Bovespa: a client's or a group's limit in the after-market, R$"),
    Decimal("100000.00"),
    Amount(),
)


def _after_market() -> QuerySet[Trade]:
    return Trade.objects.filter(after_market=True, venue=Venue.BOVESPA)


_last_review = last_run(REVIEW)
_last_traded = compiled_queries.greatest(_after_market, "trade_date")


def _unreviewed() -> QuerySet[Trade]:
    last = _last_review()
    return _after_market().filter(trade_date__gte=clock.business_date(last) if last else date.min)


def _next_review() -> datetime | None:
    if _last_traded() is None:
        return None
    first = _unreviewed().aggregate(first=Min("trade_date"))["first"]
    return cut_offs.on(calendars.exchange().shift(first, 1), REVIEWED_AT) if first else None


@deadline(REVIEW, _("Bovespa's after-market is reviewed"), _next_review)
def review(now: datetime) -> None:
    """Each trade over the limit goes to a supervisor, whose approval cancels it."""
    trades = _unreviewed().filter(trade_date__lt=clock.business_date(now), cancelled_at=None)
    groups = dict(GroupMember.objects.exclude(group="").values_list("investor__document", "group"))
    amounts: dict[int, dict[tuple[str, str], Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    parts = Allocation.objects.filter(trade__in=trades, live=True)
    for part in parts.select_related(
        "account__participant", "account__investor", "account__undisclosed_investor"
    ):
        holder = part.account.holder
        # A side that waits in a transitory account has no client yet.
        if part.account.type not in TRANSITORY_TYPES:
            amounts[part.trade_id or 0][
                ("group", groups[holder]) if holder in groups else ("client", holder)
            ] += abs(part.amount)
    limit = values_at(now)[LIMIT]
    totals: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for trade in trades.order_by("pk"):
        its = amounts[trade.pk]
        if any(totals[client] + amount > limit for client, amount in its.items()):
            _ask_to_cancel(trade, limit, now)
        else:
            for client, amount in its.items():
                totals[client] += amount


def _ask_to_cancel(trade: Trade, limit: Decimal, now: datetime) -> None:
    reason = _("It takes a client over R$ %(limit)s (%(rule)s).") % {
        "limit": limit,
        "rule": rules.BOV_10.id,
    }
    correction = TradeCorrection(kind=CorrectionKind.OVER_LIMIT, reason=reason)
    try:
        corrections.submit(correction, [trade], SYSTEM, now)
    except Problem as problem:
        feed.publish(
            now, "after_market.not_cancelled", None, {"trade": trade.pk, "detail": problem.detail}
        )
    else:
        audit.record(actor=SYSTEM, now=now, action="after_market.review", subject=correction)
