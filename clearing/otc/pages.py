from datetime import datetime

from django.urls import reverse

from clearing.otc import api
from clearing.otc.models import OtcSide, OtcStatus, SideStatus
from clearing.otc.services.sides import side_allocate
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home
from marketops.kit.pages import Pages
from marketops.kit.parts import Button
from marketops.kit.site import Section

sides = Pages(
    api.otc_sides,
    [
        "id",
        "trade",
        "side",
        "instrument",
        "quantity",
        "price",
        "participant",
        "status",
        "due_at",
        "note",
    ],
    section=Section.OTC,
    position=10,
    title=_("Sides to allocate"),
    intro=_("Each side is allocated whole, and confirmed, by its cut-off."),
    empty=_("No Balcão trade today."),
    filters=["participant", "status", "instrument"],
    live=True,
)
trades = Pages(
    api.otc_trades,
    ["id", "traded_at", "instrument", "quantity", "price", "buyer", "seller", "status", "due_at"],
    filters=["instrument", "status", "date"],
)
parts = Pages(
    api.parts,
    ["id", "side", "account", "back", "quantity", "client_id"],
    filters=["account"],
    ordering=["id"],
    empty=_("Open a side under Sides to allocate, and allocate it."),
)
intermediations = Pages(
    api.otc_intermediations,
    ["id", "date", "participant", "account", "trades", "status"],
    filters=["date", "status"],
)
sides.link_to(trades, parts, intermediations)
sides.show_on(trades, lambda trade: {"trade": trade.pk, "all": "true"}, _("Sides"))
sides.show_on(intermediations, lambda row: {"intermediation": row.pk, "all": "true"}, _("Sides"))
parts.show_on(sides, lambda side: {"side": side.pk})
intermediations.offer_on(
    sides,
    _("Intermediate"),
    lambda actor, side: {"sides": side.pk} if side_allocate.offered(side, actor) else None,
)

pairs = Pages(
    api.pairs,
    ["id", "number", "instrument", "quantity", "buy_account", "sell_account", "date", "status"],
    section=Section.OTC,
    position=20,
    title=_("Pairs"),
    intro=_("Final buyers and sellers. In a private asset, both confirm the position."),
    filters=["date", "status"],
    live=True,
    empty=_("A pair is made once both sides of a trade are confirmed."),
)
pairs.show_on(approvals, lambda approval: {"approval": approval.pk})
result_files = Pages(
    api.result_files,
    ["id", "date", "segment", "at"],
    filters=["date"],
    empty=_("A file is written when a segment's day closes."),
)
result_lines = Pages(
    api.result_lines,
    [
        "id",
        "trade",
        "status",
        "instrument",
        "side",
        "account",
        "quantity",
        "amount",
        "number",
        "counter_account",
    ],
    filters=["file", "participant"],
    ordering=["id"],
    empty=_("A file is written when a segment's day closes."),
)
result_lines.show_on(result_files, lambda file: {"file": file.pk})
result_files.shortcuts.append(
    lambda actor, file: Button(_("Download"), f"{reverse('otc-results-csv')}?file={file.pk}")
)
defaults = Pages(
    api.defaults,
    ["id", "at", "participant", "side", "cause"],
    filters=["participant"],
    empty=_("A side appears here if it is not confirmed by its cut-off."),
)
pairs.link_to(result_files, defaults)

accounts = Pages(
    api.accounts,
    ["code", "participant", "type", "bank", "registered_on", "active"],
    section=Section.OTC,
    position=30,
    filters=["participant", "type"],
    ordering=["code"],
)
links = Pages(
    api.links,
    ["id", "account", "family", "participant", "offeror", "active", "preset", "confirms"],
    filters=["account", "participant"],
)
members = Pages(api.members, ["id", "participant", "families", "segments"])
assets = Pages(api.assets, ["id", "instrument", "kind", "restricted_efforts"])
accounts.link_to(links, members, assets)
links.show_on(accounts, lambda account: {"account": account.code})
links.offer_on(accounts, _("Link it"), lambda actor, account: {"account": account.code})


def _to_confirm(actor: Actor, now: datetime) -> list[home.Task]:
    waiting = (
        visible(OtcSide, actor)
        .filter(trade__status=OtcStatus.OPEN)
        .exclude(status=SideStatus.CONFIRMED)
    )
    label = _("Balcão sides to confirm")
    return home.tasks_by_limit(waiting, "trade__due_at", label, reverse("otc-sides"))


home.AGENDA.append(_to_confirm)
