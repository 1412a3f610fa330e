from datetime import datetime
from typing import Any

from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from clearing.registry.pages import accounts
from clearing.settlement import api, timetable
from clearing.settlement.models import (
    DayStatus,
    InstructionStatus,
    Level,
    NetBalance,
    Payment,
    SettlementDay,
)
from marketops.access.actors import Actor
from marketops.columns import ZERO
from marketops.kit import home
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.timekeeping import clock


def _timeline(actor: Actor, day: SettlementDay) -> dict[str, Any]:
    """Each step with its planned time, and whether it is done, due or late."""
    now = clock.now()
    unpaid = Payment.objects.filter(settlement_date=day.date, amount__lt=0, paid_at=None)
    done = [day.delivered_at, day.final_at, day.final_at and not unpaid.exists(), day.settled_at]
    steps = []
    for step, is_done in zip(timetable.STEPS, done, strict=True):
        planned = timetable.at(day.date, step)
        state = "done" if is_done else "late" if planned < now else "due"
        steps.append({"label": step.label, "at": planned, "state": state})
    return {"steps": steps}


settlement_days = Pages(
    api.settlement_days,
    ["name", "status", "delivered_at", "final_at", "settled_at"],
    section=Section.CLEARING,
    position=30,
    title=_("Settlement"),
    intro=_("Every day on which something is owed. Open one to follow its steps."),
    empty=_("Nothing is owed yet. A day appears here with its first trade."),
    ordering=["-date"],
    live=True,
    record_template="settlement/day.html",
    record_context=_timeline,
)

net_balances = Pages(
    api.net_balances,
    ["id", "settlement_date", "level", "participant", "account", "amount", "status"],
    section=Section.CLEARING,
    position=40,
    intro=_("Positive is received, negative is paid."),
    filters=["settlement_date", "level", "participant", "account"],
    ordering=["-settlement_date", "id"],
)

instructions = Pages(
    api.instructions,
    [
        "id",
        "settlement_date",
        "account",
        "asset",
        "carteira",
        "side",
        "quantity",
        "settled_quantity",
        "failed_quantity",
        "status",
    ],
    section=Section.CLEARING,
    position=50,
    intro=_("What each carteira delivers (debit) or receives (credit), after netting."),
    filters=["settlement_date", "account", "asset", "status"],
    ordering=["-settlement_date", "id"],
)

cash_entries = Pages(
    api.cash_entries,
    ["id", "settlement_date", "account", "kind", "asset", "quantity", "amount", "status"],
    section=Section.CLEARING,
    position=60,
    intro=_("Each amount that goes into a net balance."),
    filters=["settlement_date", "account", "kind"],
)

payments = Pages(
    api.payments,
    ["id", "settlement_date", "participant", "amount", "due_at", "status", "paid_at"],
    filters=["settlement_date", "status"],
)

FAILED = [InstructionStatus.PARTLY_SETTLED, InstructionStatus.UNSETTLED]


def _behind(balance: NetBalance) -> dict[str, Any]:
    if balance.account:
        return {"settlement_date": balance.settlement_date, "account": balance.account.code}
    return {"settlement_date": balance.settlement_date, "participant": balance.participant.code}


payments.show_on(settlement_days, lambda day: {"settlement_date": day.date})
instructions.show_on(
    settlement_days,
    lambda day: {"settlement_date": day.date, "status": FAILED},
    _("Failed deliveries"),
)
net_balances.show_on(
    settlement_days,
    lambda day: {"settlement_date": day.date, "level": Level.PARTICIPANT},
    _("Participants' net balances"),
)
instructions.show_on(settlement_days, lambda day: {"settlement_date": day.date})
cash_entries.show_on(net_balances, _behind)
cash_entries.show_on(
    instructions,
    lambda instruction: {
        "settlement_date": instruction.settlement_date,
        "account": instruction.account.code,
        "asset": instruction.asset.symbol,
    },
)
net_balances.show_on(accounts, lambda account: {"account": account.code})


def _next_settlement(actor: Actor, now: datetime) -> home.Figure:
    day = api.settlement_days.rows(actor).exclude(status=DayStatus.SETTLED).order_by("date").first()
    if day is None:
        return home.Figure(
            _("Next settlement"), ZERO, reverse("settlement-days"), _("nothing is owed")
        )
    balances = NetBalance.objects.filter(settlement_date=day.date)
    if actor.participant:
        own = balances.filter(level=Level.PARTICIPANT, participant=actor.participant)
        label, rows = _("Your net balance, R$"), own
    else:
        label, rows = _("Members receive, R$"), balances.filter(level=Level.MEMBER, amount__gt=0)
    amount = rows.aggregate(total=Sum("amount", default=ZERO))["total"]
    return home.Figure(
        label,
        amount,
        reverse("settlement-days-record", args=[day.name]),
        _("settles on %(day)s") % {"day": day},
    )


home.FIGURES[50] = _next_settlement
