"""Fails and buy-ins, gross settlement, fees, defaulters, and an investor's statement."""

from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clearing.custody.models import ObligationKind
from clearing.positions.pages import AWAITED
from clearing.registry.api import investors as investor_resource
from clearing.registry.models import Currency
from clearing.registry.pages import accounts, investors
from clearing.settlement.api import resources as api
from clearing.settlement.domain import statements
from clearing.settlement.models import BuyIn, BuyInStatus, DeliveryFail, Direction
from clearing.settlement.pages.day import cash_entries, fine_behind, payments, source_of
from clearing.settlement.services import bond_fails
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home
from marketops.kit.filtering import filters_in
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.parts import Button, Figure
from marketops.kit.site import Section, page, render
from marketops.timekeeping import clock


def _covered(done: Done) -> Report:
    cover, fail = done.row, DeliveryFail.objects.get(pk=done.row.fail_id)
    words = _("%(account)s is charged %(amount)s today. Bonds still missing: %(left)d.")
    left = fail.quantity - fail.covered_quantity
    return Report(
        Tone.DONE, words % {"account": fail.account, "amount": cover.charge, "left": left}
    )


def _deposit_moved(done: Done) -> Report | None:
    if done.operation is bond_fails.buy_in_request_execution:
        words = _("%(amount)s of deposited cash was taken. The house will try to buy the bonds.")
        amount = done.row.value_of(done.row.requested_quantity)
        return Report(Tone.WAITING, words % {"amount": amount})
    if done.operation is bond_fails.buy_in_refund and done.row.status == BuyInStatus.OPEN:
        return Report(Tone.DONE, _("The deposit was refunded, and the buy-in stays open."))
    return None


fails = Pages(
    api.delivery_fails,
    [
        "id",
        "date",
        "account",
        "asset",
        "side",
        "quantity",
        "status",
        "nature",
        "next_step",
        "next_day",
    ],
    section=Section.SETTLEMENT,
    position=40,
    filters=["account", "asset", "status", "nature"],
    empty=_("No delivery has failed."),
    intro=_("A debit is what an account did not deliver, and a credit what it went without."),
)
buy_ins = Pages(
    api.buy_in_orders,
    [
        "id",
        "issued_on",
        "asset",
        "open_quantity",
        "debtor",
        "creditor",
        "status",
        "next_step",
        "next_day",
    ],
    section=Section.SETTLEMENT,
    position=45,
    filters=["asset", "status"],
    empty=_("None. A buy-in is issued when a delivery fails twice."),
    outcome=_deposit_moved,
)
outcomes = Pages(
    api.buy_in_outcomes,
    [
        "id",
        "buy_in",
        "kind",
        "quantity",
        "price",
        "creditor_amount",
        "debtor_amount",
        "settlement_date",
    ],
    empty=_("An outcome appears here when a buy-in is executed, cancelled or reversed."),
)
cancellations = Pages(
    api.cancellations,
    ["id", "at", "buy_in", "quantity", "status"],
    filters=["status"],
    record_template=AWAITED,
    apart=["awaiting"],
)
covers = Pages(
    api.fail_covers,
    list(api.fail_covers.fields),
    empty=_("Federal bonds appear here when the house obtains them in place of a debtor."),
    outcome=_covered,
)
fines = Pages(
    api.fines,
    ["id", "settlement_date", "kind", "account", "base", "rate", "amount"],
    filters=["account", "kind", "settlement_date"],
    empty=_("A fine follows a failed delivery or a late payment."),
)
gross_trades = Pages(
    api.gross,
    ["id", "date", "payer", "payee", "asset", "quantity", "amount", "status"],
    section=Section.SETTLEMENT,
    position=60,
    title=_("Gross"),
    intro=_("Trades and registered amounts that settle one by one, with no guarantee."),
    filters=["date", "status"],
    live=True,
)
bilateral_nets = Pages(
    api.bilateral_nets,
    ["id", "date", "payer", "payee", "amount", "status"],
    filters=["date", "status"],
    empty=_("A net appears here when two participants' gross trades are netted."),
)
fee_charges = Pages(
    api.fee_charges,
    [
        "id",
        "trade_date",
        "account",
        "instrument",
        "day_trade",
        "volume",
        "trading_fee",
        "clearing_fee",
    ],
    section=Section.SETTLEMENT,
    position=70,
    intro=_("Charged at day end. Choose a trade date and export it for that day's file."),
    empty=_("No fee has been charged. A supervisor sets them under Trading fees."),
    filters=["trade_date", "participant", "account"],
)
trading_fees = Pages(api.trading_fees, list(api.trading_fees.fields))
defaulters = Pages(
    api.listed_defaulters,
    list(api.listed_defaulters.fields),
    section=Section.REGISTRY,
    position=80,
    empty=_("Nobody is on the list."),
)
default_notices = Pages(
    api.default_notices,
    ["id", "filed_on", "participant", "investor", "amount", "status", "pay_by"],
    filters=["status"],
)

fails.link_to(fines, covers)
buy_ins.link_to(cancellations, outcomes)
gross_trades.link_to(bilateral_nets)
fee_charges.link_to(trading_fees)
defaulters.link_to(default_notices)
fines.show_on(fails, lambda fail: {"fail": fail.pk})
covers.show_on(fails, lambda fail: {"fail": fail.pk})
covers.offer_on(
    fails,
    bond_fails.fail_cover_record.label,
    lambda actor, fail: {"fail": fail.pk} if bond_fails.is_sought(fail) else None,
)
fines.show_on(payments, lambda payment: {"payment": payment.pk})
fails.show_on(accounts, lambda account: {"account": account.code})
buy_ins.show_on(
    fails,
    lambda fail: {
        "asset": fail.asset.symbol,
        "issued_on": fail.retried_on or fail.date,
        "debtor_account" if fail.side == Direction.DEBIT else "creditor_account": fail.account.code,
    },
)
for behind in (outcomes, cancellations):
    behind.show_on(buy_ins, lambda buy_in: {"buy_in": buy_in.pk})
cancellations.show_on(approvals, lambda approval: {"approval": approval.pk})
cancellations.offer_on(
    buy_ins,
    _("Ask to cancel"),
    lambda actor, buy_in: (
        {"buy_in": buy_in.pk}
        if buy_in.open_quantity and actor.acts_for(buy_in.debit.trading_account.participant_id)
        else None
    ),
)
gross_trades.show_on(bilateral_nets, lambda net: {"net": net.pk})
fines.show_on(cash_entries, fine_behind)
outcomes.show_on(cash_entries, source_of(ObligationKind.BUY_IN))
fee_charges.show_on(
    cash_entries, source_of(ObligationKind.TRADING_FEE, ObligationKind.CLEARING_FEE)
)
default_notices.offer_on(
    investors,
    _("Ask to list as a defaulter"),
    lambda actor, investor: None if investor.is_erased else {"investor": investor.document},
)
investors.shortcuts.insert(
    0,
    lambda actor, investor: Button(
        _("Statement"), reverse("investors-statement", args=[investor.document])
    ),
)


@page("investors/<str:name>/statement/", "investors-statement", filtered=True)
def statement_page(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    statement = statements.build(
        actor,
        investor_resource.get(actor, name),
        **statements.PeriodInput.read(filters_in(request)),
    )
    first, last, own = (
        str(statement.date_from),
        str(statement.date_to),
        {"account": statement.accounts},
    )
    exports = [
        Button(
            _("Cash as CSV"),
            reverse(
                "cash-entries-csv",
                query={
                    **own,
                    "currency": statement.currency,
                    "settlement_date_from": first,
                    "settlement_date_to": last,
                },
            ),
        ),
        Button(
            _("Ledger as CSV"),
            reverse(
                "ledger-entries-csv",
                query={**own, "at_from": f"{first}T00:00:00", "at_to": f"{last}T23:59:59.999999"},
            ),
        ),
    ]
    totals = [(ObligationKind(row["kind"]).label, row["total"]) for row in statement.totals]
    return render(
        request,
        actor,
        "settlement/statement.html",
        {
            "statement": statement,
            "totals": totals,
            "sign": "US$" if statement.currency == Currency.USD else "R$",
            "currencies": Currency.choices if Currency.USD in statement.currencies else [],
            "is_past": statement.date_to < clock.business_date(clock.now()),
            "period": request.GET
            if hasattr(request, "bad_query")
            else {"date_from": first, "date_to": last},
            "buttons": exports if statement.accounts else [],
            "most": statements.LINES_MAX,
        },
    )


def _open_buy_ins(actor: Actor, now: datetime) -> Figure | None:
    count = visible(BuyIn, actor).filter(status=BuyInStatus.OPEN).count()
    return (
        Figure(
            _("Open buy-ins"),
            count,
            reverse("buy-ins", query={"status": BuyInStatus.OPEN}),
            urgent=True,
        )
        if count
        else None
    )


home.FIGURES[55] = _open_buy_ins
