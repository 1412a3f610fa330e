from datetime import datetime
from typing import Any

from django.db.models import Sum
from django.http import HttpRequest
from django.urls import reverse

from clearing.positions import api
from clearing.positions.domain import kinds, risk
from clearing.positions.models import (
    UNFINISHED,
    CallStatus,
    MarginCall,
    Position,
    PositionKind,
    Transfer,
    TransferRemainder,
    TransferStatus,
)
from clearing.registry.models import Account
from clearing.registry.pages import accounts, instruments
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.kit import cells, home
from marketops.kit.outcomes import Done, Report, Tone, usual_report
from marketops.kit.pages import Pages
from marketops.kit.parts import Figure
from marketops.kit.site import Section, page
from marketops.timekeeping import clock

AWAITED = "kit/awaited.html"


def of_account(account: Account) -> dict[str, Any]:
    return {"account": account.code}


def of_position(position: Position) -> dict[str, Any]:
    return {"position": position.pk}


positions = Pages(
    api.positions,
    [
        "id",
        "account",
        "instrument",
        "kind",
        "quantity",
        "covered_quantity",
        "price",
        "maturity",
        "settlement_date",
        "next_result",
    ],
    section=Section.POSITIONS,
    position=10,
    intro=_("Short is negative. Open one to transfer, cover, exercise or settle it."),
    empty=_("No open position. One appears with each trade that has yet to settle or expire."),
    filters=["participant", "account", "instrument", "kind"],
    ordering=["account_id", "kind", "instrument_id", "id"],
)
SETTLING = [PositionKind.CASH, PositionKind.FAIL, PositionKind.BUY_IN]
OPEN = [kind for kind in PositionKind if kind not in SETTLING]
positions.show_on(accounts, lambda account: {**of_account(account), "kind": OPEN})
positions.show_on(
    accounts, lambda account: {**of_account(account), "kind": SETTLING}, _("Awaiting settlement")
)
positions.show_on(instruments, lambda instrument: {"instrument": instrument.symbol})
position_changes = Pages(
    api.position_changes,
    ["id", "date", "account", "instrument", "position", "cause", "quantity", "source"],
    title=_("History of positions"),
    filters=["account", "instrument", "cause", "date"],
    empty=_("Trade or transfer a contract, and the change appears here."),
)
position_changes.show_on(positions, of_position)
position_changes.show_on(accounts, of_account)
daily_positions = Pages(
    api.daily_positions,
    [
        "id",
        "date",
        "account",
        "instrument",
        "kind",
        "quantity",
        "covered_quantity",
        "contract_number",
    ],
    title=_("Position files"),
    intro=_("Positions as each day ended. Choose a date and export it for that day's file."),
    filters=["date", "participant", "account"],
    empty=_("Each day end writes the positions that it finds."),
)
closures = Pages(
    api.closures,
    ["id", "settlement_date", "account", "instrument", "position", "quantity", "amount", "pending"],
    filters=["account", "settlement_date"],
    empty=_("A delivery appears here when an option is exercised or a forward settles."),
)
closures.show_on(positions, of_position)
positions.link_to(position_changes, daily_positions, closures)


def _whole_account_outcome(done: Done) -> Report | None:
    transfer: Transfer = done.row
    is_going = transfer.status in (*UNFINISHED, TransferStatus.EFFECTIVE)
    stays = visible(TransferRemainder, done.actor).filter(transfer=transfer)
    if not (is_going and stays.exists()):
        return None
    report = usual_report(done)
    words = _("Part of the account stays at the origin: see “Left behind”.")
    tone = Tone.NOTABLE if report.tone is Tone.DONE else report.tone
    return report._replace(tone=tone, words=f"{report.words} {words}")


TABLED = {"holdings": "", "left_behind": _("Only the origin and the house see this.")}


def _transfer_tables(actor: Actor, transfer: Any) -> dict[str, Any]:
    """A whole account's lists are too long for the facts."""
    tables = []
    for name, rows in (
        ("holdings", transfer.holdings.all()),
        ("left_behind", transfer.left_behind),
    ):
        field: Any = api.transfers.presenter.fields[name]
        columns = field.child.fields.values()
        lines = [[cells.cell(column, row) for column in columns] for row in rows]
        tables.append((field.label, TABLED[name], [each.label for each in columns], lines))
    return {"tables": tables}


transfers = Pages(
    api.transfers,
    ["id", "date", "account", "to_participant", "to_account", "status", "awaiting"],
    section=Section.POSITIONS,
    position=20,
    empty=_("No transfer yet. Open a position to ask for one."),
    filters=["account", "to_participant", "status", "date"],
    record_template="positions/transfer.html",
    apart=["awaiting", *TABLED],
    live=True,
    record_context=_transfer_tables,
    outcome=_whole_account_outcome,
)
transfers.offer_on(
    accounts,
    _("Transfer the whole account"),
    lambda actor, account: {**of_account(account), "whole_account": "true"},
)
transfers.show_on(accounts, of_account, _("Transfers out"))
transfers.show_on(accounts, lambda account: {"to_account": account.code}, _("Transfers in"))
transfer_documents = Pages(
    api.transfer_documents,
    ["id", "transfer", "name", "size", "at"],
    record_template="positions/document.html",
)
transfer_documents.show_on(transfers, lambda transfer: {"transfer": transfer.pk}, _("Documents"))
transfer_documents.offer_on(
    transfers,
    _("Send a document"),
    lambda actor, transfer: (
        {"transfer": transfer.pk} if transfer.status in UNFINISHED and transfer.grounds else None
    ),
)
member_changes = Pages(
    api.member_changes,
    ["id", "participant", "old_member", "clearing_member", "first_day", "status"],
    record_template=AWAITED,
    apart=["awaiting"],
)
transfers.link_to(member_changes)


@page("transfer-documents/<str:name>/file/", "transfer-documents-file")
def document_file(request: HttpRequest, actor: Actor, name: str) -> Any:
    return api.download(actor, name)


coverage_requests = Pages(
    api.coverage_requests,
    ["id", "at", "action", "account", "asset", "deposit_account", "carteira", "status"],
    section=Section.POSITIONS,
    position=30,
    title=_("Coverage"),
    empty=_("No request yet. Open a short position to cover it."),
    filters=["account", "asset", "action", "status"],
    record_template=AWAITED,
    apart=["awaiting"],
)
coverage_requests.show_on(accounts, of_account)
for waits in (transfers, coverage_requests, member_changes):
    waits.show_on(approvals, lambda approval: {"approval": approval.pk})


def _filled(actor: Actor, position: Position, quantity: int, **more: str) -> dict[str, Any] | None:
    if (
        quantity <= 0
        or position.settlement_date
        or not actor.acts_for(position.account.participant_id)
    ):
        return None
    return {
        **more,
        "account": position.account.code,
        "items.0.position": position.pk,
        "items.0.quantity": quantity,
    }


transfers.offer_on(
    positions,
    pgettext_lazy("verb", "Transfer"),
    lambda actor, position: _filled(actor, position, abs(position.quantity)),
)
coverage_requests.offer_on(
    positions,
    _("Cover"),
    lambda actor, position: (
        _filled(actor, position, position.uncovered, action="cover")
        if kinds.of(position).cover_carteira
        else None
    ),
)
coverage_requests.offer_on(
    positions,
    _("Withdraw cover"),
    lambda actor, position: (
        None
        if kinds.of(position).cover_is_compulsory
        else _filled(actor, position, position.covered_quantity, action="withdraw")
    ),
)

margin_calls = Pages(
    api.margin_calls,
    ["id", "date", "account", "required", "collateral", "amount", "settlement_date", "status"],
    section=Section.POSITIONS,
    position=70,
    title=_("Margin"),
    intro=_("Called at day end, and dropped if collateral arrives by 13:30."),
    empty=_("No margin has been called."),
    filters=["account", "status", "date"],
)
margin_calls.show_on(accounts, of_account, _("Margin calls"))
collateral = Pages(
    api.collateral,
    ["id", "at", "action", "account", "asset", "quantity", "amount", "status"],
    filters=["account", "action", "status"],
)
collateral.show_on(accounts, of_account)
collateral.show_on(transfers, lambda transfer: {"transfer": transfer.pk})
collateral.offer_on(
    accounts,
    _("Pledge collateral"),
    lambda actor, account: {"action": "deposit", **of_account(account)},
)
risk_terms = Pages(
    api.risk_terms,
    ["id", "instrument", "margin_rate", "haircut", "position_limit"],
    filters=["instrument"],
    intro=_("The model is this product's own, not B3's."),
    empty=_("No terms are set, so nothing is margined or limited."),
)
margin_calls.link_to(collateral, risk_terms)
account_margins = Pages(
    api.account_margins,
    ["account", "required", "assets", "cash", "collateral", "shortfall", "surplus"],
    section=Section.POSITIONS,
    position=65,
    intro=_("As they stand now, in reais. An account includes those consolidated into it."),
    empty=_("No account has margin or collateral."),
    filters=["participant", "account", "shortfall_from"],
    ordering=["-shortfall", "-required", "id"],
)


def _margin(actor: Actor, account: Account) -> list[Figure]:
    margin, called_in = risk.margin_of(clock.now(), account), risk.margin_account(account)
    if margin == risk.Margin():
        return []
    calls, pledges = (
        f"{reverse(name)}?account={called_in.code}" for name in ("margin-calls", "collateral")
    )
    return [
        Figure(
            _("Margin, R$"),
            margin.required,
            reverse("risk-terms"),
            _("called in %(account)s") % {"account": called_in},
        ),
        Figure(_("Assets pledged, R$"), margin.assets, pledges, _("after the haircut")),
        Figure(_("Cash pledged, R$"), margin.cash, pledges),
        Figure(_("Shortfall, R$"), margin.shortfall, calls, urgent=margin.shortfall > 0),
    ]


accounts.figures.append(_margin)


def _called(actor: Actor, now: datetime) -> Figure:
    calls = visible(MarginCall, actor).filter(status__in=[CallStatus.PENDING, CallStatus.DUE])
    amount = calls.aggregate(total=Sum("amount", default=ZERO))["total"]
    return Figure(_("Margin to pay, R$"), amount, reverse("margin-calls"), urgent=amount > 0)


def _to_receive(actor: Actor, now: datetime) -> list[home.Task]:
    asked = api.transfers.listed(actor, {"status": ["requested"]})
    if actor.participant:
        asked = asked.filter(to_participant=actor.participant)
    url = reverse("transfers", query={"status": "requested"})
    return home.tasks_by_limit(asked, "lapses_at", _("Receive transfers"), url)


home.FIGURES[45] = home.for_traders(_called)
home.AGENDA.append(_to_receive)
