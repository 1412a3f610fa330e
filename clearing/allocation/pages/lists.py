from collections import Counter
from datetime import date, datetime
from typing import Any

from django.db.models import Count, Min, QuerySet, Sum
from django.urls import reverse
from django_stubs_ext import StrOrPromise

from clearing.allocation import api, queries
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models import Allocation, AllocationFile, Letter, TradeStatistic, Violation
from clearing.allocation.pages import wording
from clearing.registry.files.cells import holders
from clearing.registry.models import AccountType
from clearing.registry.pages import accounts
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells, home, parts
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
    outcome=wording.of_trade,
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
    outcome_of_many=wording.of_parts,
    caution=wording.part_caution,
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
    outcome=wording.of_block,
    options=wording.block_options,
)
allocations.show_on(blocks, lambda block: {"block": block.pk}, _("Its parts"))
allocations.show_on(blocks, lambda block: {"member_of": block.pk}, _("Its members"))


def _preview(actor: Actor, file: AllocationFile) -> dict[str, Any]:
    names = holders(actor, {part["account"] for part in file.preview})
    return {"preview": [(part, names.get(part["account"], "")) for part in file.preview]}


allocation_files = Pages(
    api.allocation_files,
    ["id", "at", "participant", "name", "status", "rows", "error_count"],
    record_template="allocation/file.html",
    apart=["errors", "preview"],
    record_context=_preview,
    outcome=wording.of_file,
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
    outcome=wording.of_give_up,
    caution=wording.give_up_caution,
    standing=wording.whereabouts,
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
allocations.show_on(
    give_ups,
    lambda give_up: (
        {"block": give_up.block_id}
        if give_up.block_id
        else {"trade": give_up.trade_id, "side": give_up.side}
    ),
    _("This side's live parts"),
)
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


def _unallocated(actor: Actor, now: datetime) -> parts.Figure:
    totals = _own_waiting(actor).aggregate(count=Count("*"), first=Min("due_at"))
    note = (
        _("first due %(limit)s") % {"limit": clock.as_text(totals["first"])[:-3]}
        if totals["first"]
        else ""
    )
    url = reverse("desk")
    return parts.Figure(_("To allocate"), totals["count"], url, note, urgent=totals["count"] > 0)


def _traded_today(actor: Actor, now: datetime) -> parts.Figure:
    today = clock.business_date(now)
    if actor.participant:
        own = queries.kept_by(actor.participant).filter(trade_date=today, cancelled_at=None)
        totals = kept_if_slow(
            (_traded_today, actor.participant_id, today),
            lambda: own.aggregate(count=Count("*"), volume=Sum("amount", default=ZERO)),
        )
    else:
        totals = TradeStatistic.objects.filter(date=today).aggregate(
            count=Sum("trades", default=0), volume=Sum("volume", default=ZERO)
        )
    note = f"R$ {cells.number(totals['volume'])}"
    return parts.Figure(
        _("Trades today"), totals["count"], f"{reverse('trades')}?trade_date={today}", note
    )


def _own_waiting(actor: Actor) -> QuerySet[Allocation]:
    """A clearing member sees its participants' parts too, but they are not its to allocate."""
    return (
        queries.waiting().filter(participant=actor.participant)
        if actor.participant
        else queries.waiting()
    )


def _strays(actor: Actor, now: datetime) -> list[home.Task]:
    """The parts in the error account, by the last instant at which they can move."""
    parts, timetables = queries.in_error(clock.business_date(now)), Timetables(now)
    own = parts.filter(participant=actor.participant) if actor.participant else parts
    groups = own.values("trade_date", "schedule", "settlement_date").annotate(count=Count("*"))
    counts: Counter[tuple[date, StrOrPromise]] = Counter()
    for group in kept_if_slow((_strays, actor.participant_id), lambda: list(groups)):
        limit = timetables[group["trade_date"]].last_move_in(
            group["schedule"], group["settlement_date"]
        )
        if now <= limit:
            counts[limit, _("Move parts out of the error account")] += group["count"]
        else:
            counts[group["settlement_date"], _("Parts settle in the error account")] += group[
                "count"
            ]
    url = reverse("desk", query={"account_type": AccountType.ERROR})
    return [home.Task(due, label, url, count) for (due, label), count in counts.items()]


def _in_error(actor: Actor, now: datetime) -> parts.Figure | None:
    if not (tasks := _strays(actor, now)):
        return None
    count = sum(task.rows or 0 for task in tasks)
    return parts.Figure(
        _("In the error account"), count, tasks[0].url, _("still to settle"), urgent=True
    )


def _limits(actor: Actor, now: datetime) -> list[home.Task]:
    violations = visible(Violation, actor)
    letters = violations.filter(letter__in=[Letter.DUE, Letter.PROVISIONAL])
    overdue = violations.filter(letter=Letter.OVERDUE).aggregate(
        count=Count("*"), first=Min("date")
    )
    overdue_url = reverse("violations", query={"letter": Letter.OVERDUE})
    late = home.Task(overdue["first"], _("Send an overdue letter"), overdue_url, overdue["count"])
    return [
        *([late] if late.rows else []),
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


home.AGENDA.extend([_limits, _strays])
home.CHARTS[30] = _unallocated_by_instrument
home.FIGURES[20] = home.for_traders(_unallocated)
home.FIGURES[22] = home.for_traders(_in_error)
home.FIGURES[40] = home.for_traders(_traded_today)
home.PANELS[30] = home.for_traders(lambda actor, now: trades.panel(actor, {}, _("Latest trades")))
