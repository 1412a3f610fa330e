"""The settlement day, and the balances and instructions that make it up."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from clearing.allocation.pages.lists import allocations, trades
from clearing.custody.models import Obligation, ObligationKind
from clearing.derivatives.pages import cover_fines, daily_settlements
from clearing.lending.pages.lists import loan_payments
from clearing.positions.pages import AWAITED, closures, margin_calls
from clearing.registry.models import Currency
from clearing.registry.pages import accounts
from clearing.settlement import queries
from clearing.settlement.api import resources as api
from clearing.settlement.api.views import SettlementDateQuery
from clearing.settlement.domain import day_steps, forecast, refusals, timetable
from clearing.settlement.models import (
    Instruction,
    InstructionStatus,
    Level,
    NetBalance,
    Payment,
    SettlementDay,
)
from clearing.settlement.services import stops
from marketops.access.actors import Actor, supervisors
from marketops.approvals.pages import approvals
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.filtering import filters_in
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import clock

FAILED = [InstructionStatus.PARTLY_SETTLED, InstructionStatus.UNSETTLED, InstructionStatus.TREATED]


def timeline(actor: Actor, day: SettlementDay) -> dict[str, Any]:
    """Each step with its planned time, and whether it is done, due or late."""
    now, debts = clock.now(), Payment.objects.filter(settlement_date=day.date, amount__lt=0)
    to_come = day_steps.steps_to_come(day)
    with sql.reusing_answers():
        planned = [
            (step.planned_at(day), step.due_at(day), step.time.label, step not in to_come)
            for step in day_steps.STEPS
        ]
        pay_by = timetable.pay_by(day.date)
    planned.append(
        (
            pay_by,
            pay_by,
            timetable.PAYMENT.label,
            bool(day.final_at) and not debts.filter(paid_at=None).exists(),
        )
    )
    steps = [
        {
            "label": label,
            "at": at,
            "state": "done" if is_done else "late" if due_at < now else "due",
        }
        for at, due_at, label, is_done in sorted(planned, key=lambda step: step[0])
    ]
    banks = [
        row for each in Currency.values for row in queries.bank_balances(actor, day.date, each)
    ]
    return {"steps": steps, "banks": banks}


def _foresee_stop(actor: Actor, asked: dict[str, Any]) -> list[tuple[StrOrPromise, Any]]:
    stop = stops.preview(actor, asked)
    moves = [
        (
            capfirst(move["what"]),
            f"{move['from']} → {move['to'] or _('cancelled')} ({move['count']})",
        )
        for move in stop.moves
    ]
    return [(_("Resumes on"), stop.resumes_on), *moves]


settlement_days = Pages(
    api.settlement_days,
    ["name", "status", "delivered_at", "final_at", "settled_at"],
    section=Section.SETTLEMENT,
    position=10,
    title=_("Days"),
    intro=_("Every day on which something is owed. Open one to follow its steps."),
    empty=_("Nothing is owed yet. A day appears here with its first trade."),
    ordering=["-date"],
    live=True,
    record_template="settlement/day.html",
    record_context=timeline,
    apart=["name"],
)
net_balances = Pages(
    api.net_balances,
    ["id", "settlement_date", "level", "participant", "account", "amount", "currency", "status"],
    section=Section.SETTLEMENT,
    position=20,
    intro=_("Positive is received, negative is paid. Open one to see what makes it up."),
    filters=["settlement_date", "level", "participant", "account", "currency"],
    ordering=["-settlement_date", "id"],
    empty=_("A balance appears here with the first trade."),
)


def _refusal_caution(actor: Actor, operation: Any, instruction: Instruction) -> StrOrPromise | None:
    if operation.verb not in ("refuse", "authorise") or not refusals.goes_to_error(instruction):
        return None
    return _(
        "Its participant keeps no assets, so what you do not authorise goes to its error account."
    )


instructions = Pages(
    api.instructions,
    [
        *("id", "settlement_date", "account", "asset", "carteira", "side", "quantity"),
        *("settled_quantity", "failed_quantity", "status"),
    ],
    section=Section.SETTLEMENT,
    position=30,
    intro=_("What each carteira delivers (debit) or receives (credit), after netting."),
    filters=["settlement_date", "account", "asset", "status"],
    ordering=["-settlement_date", "id"],
    empty=_("A delivery appears here with the first trade in an asset."),
    caution=_refusal_caution,
)
cash_entries = Pages(
    api.cash_entries,
    [
        *("id", "settlement_date", "account", "kind", "asset", "quantity", "amount", "currency"),
        "status",
    ],
    intro=_("Each amount that goes into a net balance."),
    filters=["settlement_date", "account", "kind", "currency"],
    empty=_("A balance appears here with the first trade."),
)


def _money_returned(done: Done) -> Report | None:
    payment = done.row
    if not (done.before and (back := payment.returned - done.before.returned)):
        return None
    if payment.paid_at:
        sentence = _("It is paid, and the excess of %(amount)s is to be returned.")
        return Report(Tone.NOTABLE, sentence % {"amount": back})
    sentence = _(
        "%(amount)s is too little, and is to be returned whole. The payment is still owed."
    )
    return Report(Tone.FAILED, sentence % {"amount": back})


payments = Pages(
    api.payment_orders,
    [
        *("id", "settlement_date", "participant", "bank", "amount", "currency", "due_at"),
        *("status", "paid_at"),
    ],
    section=Section.SETTLEMENT,
    position=50,
    filters=["settlement_date", "status", "currency"],
    empty=_("Payments are ordered when a day's net balances become final."),
    outcome=_money_returned,
)
late_answers = Pages(api.late_answers, list(api.late_answers.fields))
opt_outs = Pages(
    api.opt_outs,
    ["id", "participant", "reason", "status"],
    record_template=AWAITED,
    apart=["awaiting"],
)
banks = Pages(api.banks, list(api.banks.fields))
bank_clients = Pages(api.bank_clients, list(api.bank_clients.fields))
bank_delays = Pages(api.bank_delays, list(api.bank_delays.fields), allowed=supervisors)
special_accounts = Pages(api.special_accounts, list(api.special_accounts.fields))
special_payments = Pages(
    api.special_payments,
    list(api.special_payments.fields),
    empty=_("A day appears here when a special account settles."),
)
restrictions = Pages(
    api.delivery_restrictions,
    list(api.delivery_restrictions.fields),
    filters=["settlement_date", "status"],
)
withholdings = Pages(
    api.withholdings,
    ["id", "account", "asset", "quantity", "status", "to_account"],
    filters=["status"],
    empty=_("Assets appear here when a restriction keeps them from an investor."),
)
holidays = Pages(
    api.holidays,
    ["id", "cause", "first_day", "business_days", "resumes_on", "reason"],
    preview=_foresee_stop,
    record_template="settlement/holiday.html",
    apart=["moves"],
)

settlement_days.link_to(holidays)
net_balances.link_to(cash_entries, special_accounts)
instructions.link_to(late_answers, opt_outs, restrictions, withholdings)
payments.link_to(banks, bank_clients, bank_delays)
opt_outs.show_on(approvals, lambda approval: {"approval": approval.pk})
special_payments.show_on(special_accounts, lambda special: {"special_account": special.pk})
withholdings.show_on(instructions, lambda instruction: {"instruction": instruction.pk})
bank_clients.show_on(banks, lambda bank: {"bank": bank.code})


def of_day(day: SettlementDay) -> dict[str, Any]:
    return {"settlement_date": day.date}


payments.show_on(settlement_days, of_day)
instructions.show_on(
    settlement_days, lambda day: {**of_day(day), "status": FAILED}, _("Failed deliveries")
)
restrictions.show_on(settlement_days, of_day)
net_balances.show_on(
    settlement_days, lambda day: {**of_day(day), "level": Level.MEMBER}, _("Members' net balances")
)
instructions.show_on(settlement_days, of_day)


def _below(balance: NetBalance) -> dict[str, Any]:
    """A member opens to its participants, and a participant to its investors."""
    levels = {
        Level.MEMBER.value: {"level": Level.PARTICIPANT, "member": balance.participant.code},
        Level.PARTICIPANT.value: {"level": Level.INVESTOR, "participant": balance.participant.code},
    }
    return {
        "settlement_date": balance.settlement_date,
        "currency": balance.currency,
        **levels.get(balance.level, {"level": None}),
    }


def source_of(*kinds: ObligationKind) -> Callable[[Obligation], dict[str, Any]]:
    return lambda entry: {"id": entry.source if entry.kind in kinds else None}


def fine_behind(entry: Obligation) -> dict[str, Any]:
    """Fines of different kinds can share an id, so the id alone does not identify one."""
    return {
        **source_of(ObligationKind.FINE)(entry),
        "settlement_date": entry.settlement_date,
        "account": entry.account and entry.account.code,
    }


net_balances.show_on(net_balances, _below, _("Made up of"))
cash_entries.show_on(
    net_balances,
    lambda balance: {
        "settlement_date": balance.settlement_date,
        "account": balance.account and balance.account.code,
        "currency": balance.currency,
    },
)
cash_entries.show_on(
    instructions,
    lambda instruction: {
        "settlement_date": instruction.settlement_date,
        "account": instruction.trading_account.code,
        "asset": instruction.asset.symbol,
    },
)
net_balances.show_on(accounts, lambda account: {"account": account.code})
trades.show_on(
    cash_entries,
    source_of(
        ObligationKind.TRADE,
        ObligationKind.PREMIUM,
        ObligationKind.EXERCISE,
        ObligationKind.FX_REAIS,
    ),
)
allocations.show_on(cash_entries, source_of(ObligationKind.FX_DOLLARS))
instructions.show_on(cash_entries, source_of(ObligationKind.FAIL))
closures.show_on(cash_entries, source_of(ObligationKind.FORWARD))
margin_calls.show_on(cash_entries, source_of(ObligationKind.MARGIN_CALL))
daily_settlements.show_on(cash_entries, source_of(ObligationKind.DAILY_SETTLEMENT))
loan_payments.show_on(
    cash_entries,
    source_of(
        ObligationKind.LENDING_REMUNERATION,
        ObligationKind.LENDING_FEE,
        ObligationKind.LENDING_COMMISSION,
        ObligationKind.INCOME_TAX,
    ),
)
cover_fines.show_on(cash_entries, fine_behind)


@page(
    "shortfalls/",
    "shortfalls",
    menu=MenuItem(Section.SETTLEMENT, _("Who will fail"), 35),
    filtered=True,
)
def shortfalls_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    now, chosen = clock.now(), SettlementDateQuery.read(filters_in(request)).get("settlement_date")
    days = (
        [(chosen, forecast.shortfalls(actor, now, chosen))]
        if chosen
        else forecast.coming(actor, now)
    )
    context = {"days": [(day, rows, forecast.has_run(day, now)) for day, rows in days]}
    return render(request, actor, "settlement/shortfalls.html", context)
