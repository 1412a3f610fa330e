from datetime import datetime

from django.db.models import Count, Min, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.allocation import api, queries
from clearing.allocation.models import Allocation, Trade, TradeStatistic, Violation
from clearing.registry.pages import accounts
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals, steps
from marketops.columns import ZERO
from marketops.kit import cells, home
from marketops.kit.charts import BARS_MAX, Bar, Bars
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.kit.slow import kept_if_slow
from marketops.timekeeping import clock

trades = Pages(
    api.trades,
    [
        "id",
        "traded_at",
        "instrument",
        "price",
        "quantity",
        "amount",
        "buyer",
        "seller",
        "settlement_date",
        "cancelled_at",
    ],
    section=Section.CLEARING,
    position=10,
    filters=["instrument", "trade_date", "buyer", "seller"],
    empty=_("No trade yet. They appear here as soon as two orders match."),
    live=True,
)

allocations = Pages(
    api.allocations,
    ["id", "trade", "instrument", "side", "quantity", "price", "account", "carteira", "due_at"],
    section=Section.CLEARING,
    position=20,
    intro=_("Each side of each trade, and the account that it is in. Open one to allocate it."),
    filters=["account_type", "instrument", "side", "account"],
    live=True,
    empty=_("Each trade puts its two sides here."),
)
allocations.show_on(trades, lambda trade: {"trade": trade.pk})
allocations.show_on(
    allocations,
    lambda part: (
        {"block": part.block_id} if part.block_id else {"trade": part.trade_id, "side": part.side}
    ),
    _("This side's live parts"),
)
allocations.show_on(accounts, lambda account: {"account": account.code})

blocks = Pages(
    api.blocks,
    [
        "id",
        "kind",
        "account",
        "instrument",
        "side",
        "trade_date",
        "quantity",
        "price",
        "executed_at",
    ],
    filters=["account", "instrument", "trade_date"],
    empty=_("No block yet. Select trades on the desk, and make one."),
)
allocations.show_on(blocks, lambda block: {"block": block.pk}, _("Its parts"))
allocations.show_on(blocks, lambda block: {"member_of": block.pk}, _("Its members"))
allocation_files = Pages(
    api.allocation_files,
    ["id", "at", "participant", "name", "status", "rows", "error_count"],
    record_template="allocation/file.html",
    apart=["errors", "preview"],
)
cut_off_moves = Pages(api.cut_off_moves, ["id", "date", "cut_off", "at", "reason"])
give_ups = Pages(
    api.give_ups,
    [
        "id",
        "trade",
        "instrument",
        "side",
        "quantity",
        "price",
        "origin",
        "to_account",
        "status",
        "answer_by",
    ],
    section=Section.CLEARING,
    position=24,
    filters=["status", "origin", "destination", "instrument"],
    empty=_("No give-up yet. One starts when a trade is put in an account with a give-up link."),
    live=True,
)
give_ups.show_on(trades, lambda trade: {"trade": trade.pk})
give_ups.show_on(approvals, lambda approval: {"approval": approval.pk})
violations = Pages(
    api.violations,
    ["id", "at", "participant", "kind", "rule", "trade", "status", "letter", "letter_due_at"],
    section=Section.CLEARING,
    position=26,
    intro=_("Late requests and changes of investor. Each needs a letter on the same day."),
    filters=["participant", "kind", "status", "letter", "date"],
    empty=_("No violation."),
)
violations.show_on(give_ups, lambda give_up: {"give_up": give_up.pk})
trade_corrections = Pages(
    api.trade_corrections,
    ["id", "kind", "participant", "trades", "reason", "late", "status"],
    filters=["kind", "status", "late"],
)
trade_corrections.show_on(trades, lambda trade: {"trades": trade.pk})
trade_corrections.show_on(approvals, lambda approval: {"approval": approval.pk})
for waits in (give_ups, trade_corrections):
    steps.show_on(waits, lambda record: {"approval": record.approval_id})
trades.link_to(trade_corrections)
allocations.link_to(blocks, allocation_files, cut_off_moves)

statistics = Pages(
    api.statistics,
    [
        "id",
        "instrument",
        "date",
        "venue",
        "open",
        "high",
        "low",
        "close",
        "trades",
        "quantity",
        "volume",
    ],
    section=Section.TRADING,
    position=40,
    filters=["instrument", "date"],
    ordering=["-date", "id"],
    empty=_("An instrument appears here with its first trade."),
)


def _unallocated(actor: Actor, now: datetime) -> home.Figure:
    totals = _own_waiting(actor).aggregate(count=Count("*"), first=Min("due_at"))
    note = (
        _("first due %(limit)s") % {"limit": clock.as_text(totals["first"])[:-3]}
        if totals["first"]
        else ""
    )
    url = reverse("desk")
    return home.Figure(_("To allocate"), totals["count"], url, note, urgent=totals["count"] > 0)


def _traded_today(actor: Actor, now: datetime) -> home.Figure:
    today = clock.business_date(now)
    if actor.participant:
        own = visible(Trade, actor).filter(trade_date=today, cancelled_at=None)
        totals = kept_if_slow(
            (_traded_today, actor.participant_id, today),
            lambda: own.aggregate(count=Count("*"), volume=Sum("amount", default=ZERO)),
        )
    else:
        totals = TradeStatistic.objects.filter(date=today).aggregate(
            count=Sum("trades", default=0), volume=Sum("volume", default=ZERO)
        )
    note = f"R$ {cells.number(totals['volume'])}"
    return home.Figure(
        _("Trades today"), totals["count"], f"{reverse('trades')}?trade_date={today}", note
    )


def _own_waiting(actor: Actor) -> QuerySet[Allocation]:
    """A clearing member sees its participants' parts too, but they are not its to allocate."""
    return (
        queries.waiting().filter(participant=actor.participant)
        if actor.participant
        else queries.waiting()
    )


def _limits(actor: Actor, now: datetime) -> list[home.Task]:
    letters = visible(Violation, actor).filter(letter__in=["due", "provisional"])
    return [
        *home.tasks_by_limit(_own_waiting(actor), "due_at", _("Allocate"), reverse("desk"))[:1],
        *home.tasks_by_limit(
            letters, "letter_due_at", _("Send a violation's letter"), reverse("violations")
        ),
    ]


def _unallocated_by_instrument(actor: Actor, now: datetime) -> Bars:
    totals = _own_waiting(actor).values_list("instrument__symbol").annotate(total=Sum("quantity"))
    bars = [
        Bar(symbol, total, reverse("desk", query={"instrument": symbol}), "wait")
        for symbol, total in totals.order_by("-total")[:BARS_MAX]
    ]
    return Bars(_("Quantity to allocate"), reverse("desk"), bars)


home.AGENDA.append(_limits)
home.CHARTS[30] = _unallocated_by_instrument
home.FIGURES[20] = home.for_traders(_unallocated)
home.FIGURES[40] = home.for_traders(_traded_today)
home.PANELS[30] = home.for_traders(lambda actor, now: trades.panel(actor, {}, _("Latest trades")))
