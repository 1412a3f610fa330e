from datetime import datetime

from django.db.models import Count, Min, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.allocation import api
from clearing.allocation.models import Allocation, Trade
from clearing.registry.models import AccountType
from clearing.registry.pages import accounts
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.columns import ZERO
from marketops.kit import cells, home
from marketops.kit.pages import Pages
from marketops.kit.site import Section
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
)
allocations.show_on(trades, lambda trade: {"trade": trade.pk})
allocations.show_on(
    allocations,
    lambda part: {"trade": part.trade_id, "side": part.side},
    _("This side's live parts"),
)
allocations.show_on(accounts, lambda account: {"account": account.code})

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
)


def _unallocated(actor: Actor, now: datetime) -> home.Figure:
    waiting = visible(Allocation, actor).filter(due_at__isnull=False)
    totals = waiting.aggregate(count=Count("*"), first=Min("due_at"))
    note = (
        _("first due %(limit)s") % {"limit": clock.as_text(totals["first"])[:-3]}
        if totals["first"]
        else ""
    )
    url = f"{reverse('allocations')}?account_type={AccountType.CAPTURE}"
    return home.Figure(_("To allocate"), totals["count"], url, note, urgent=totals["count"] > 0)


def _traded_today(actor: Actor, now: datetime) -> home.Figure:
    today = clock.business_date(now)
    totals = (
        visible(Trade, actor)
        .filter(trade_date=today)
        .aggregate(count=Count("*"), volume=Sum("amount", default=ZERO))
    )
    note = f"R$ {cells.number(totals['volume'])}"
    return home.Figure(
        _("Trades today"), totals["count"], f"{reverse('trades')}?trade_date={today}", note
    )


home.FIGURES[20] = _unallocated
home.FIGURES[40] = _traded_today
home.PANELS[30] = lambda actor, now: trades.panel(actor, {}, _("Latest trades"))
