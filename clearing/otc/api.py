from typing import Any

from rest_framework import serializers

from clearing.otc.models import (
    OtcAccount,
    OtcAsset,
    OtcDefault,
    OtcIntermediation,
    OtcLink,
    OtcMember,
    OtcPart,
    OtcSide,
    OtcTrade,
    Pair,
    ResultFile,
    ResultLine,
)
from clearing.otc.rules import OTC_7
from clearing.otc.services import intermediations, parties, positions, sides, trades
from clearing.registry.models import Instrument
from marketops.api.resources import Resource, Subset
from marketops.api.worded import Translated
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import approve, reject
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Instant, Price, Reference, Whole


def _of_trade(path: str) -> dict[str, Any]:
    return {
        "instrument": Reference(
            Instrument, source=f"{path}.instrument", read_only=True, label=_("asset")
        ),
        "price": Price(source=f"{path}.price", read_only=True),
        "settlement_date": Day(
            source=f"{path}.settlement_date", read_only=True, label=_("settles on")
        ),
    }


def _until_archived(path: str) -> Subset:
    return Subset(
        lambda rows, actor: rows.filter(**{f"{path}archived": False}), _("Also archived ones")
    )


members = Resource(
    "otc-participants",
    OtcMember,
    ["id", "participant", "families", "segments"],
    create=parties.member_set,
)
assets = Resource(
    "otc-assets",
    OtcAsset,
    ["id", "instrument", "kind", "restricted_efforts"],
    create=parties.asset_set,
)
accounts = Resource(
    "otc-accounts",
    OtcAccount,
    ["code", "participant", "type", "bank", "registered_on", "active", "enabled", "barred_assets"],
    create=parties.account_register,
    update=parties.otc_account_change,
)
links = Resource(
    "otc-links",
    OtcLink,
    ["id", "account", "family", "participant", "offeror", "active", "preset", "confirms"],
    create=parties.otc_link_create,
    actions=[parties.otc_link_preset, parties.otc_link_deactivate],
)
otc_trades = Resource(
    "otc-trades",
    OtcTrade,
    [
        *(
            "id",
            "number",
            "origin",
            "instrument",
            "segment",
            "price",
            "quantity",
            "traded_at",
            "date",
        ),
        *(
            "settlement_date",
            "buyer",
            "seller",
            "status",
            "cancelled_in_trading",
            "due_at",
            "archived",
        ),
    ],
    subset=_until_archived(""),
    create=trades.otc_trade_capture,
    actions=[trades.otc_trade_cancel],
)
otc_sides = Resource(
    "otc-sides",
    OtcSide,
    [
        *(
            "id",
            "trade",
            "side",
            "instrument",
            "price",
            "quantity",
            "settlement_date",
            "participant",
        ),
        *("offeror", "status", "due_at", "intermediation", "suspended", "note"),
    ],
    declared={
        # Capture ends its own notes with the rule; the others are a supervisor's words.
        "note": Translated(
            is_ours=lambda side: side.note.endswith(f"({OTC_7.id})"), label=_("note")
        ),
        **_of_trade("trade"),
        "quantity": Whole(source="trade.quantity", read_only=True, label=_("quantity")),
        "due_at": Instant(source="trade.due_at", read_only=True, label=_("cut-off")),
    },
    subset=_until_archived("trade__"),
    rereads=True,
    actions=[
        sides.side_allocate,
        sides.side_confirm,
        sides.side_cancel,
        sides.side_suspend,
        sides.side_release,
        sides.side_annul,
    ],
)
parts = Resource(
    "otc-allocations",
    OtcPart,
    [
        *("id", "side", "account", "back", "quantity", "client_id", "firm_underwriting"),
        *("judicial_block", "reserve_release", "live"),
    ],
    subset=Subset(lambda rows, actor: rows.filter(live=True), _("Also replaced ones")),
)
otc_intermediations = Resource(
    "otc-intermediations",
    OtcIntermediation,
    ["id", "date", "participant", "account", "number", "trades", "status"],
    create=intermediations.intermediation_create,
    actions=[intermediations.intermediation_confirm, intermediations.intermediation_delete],
)
pairs = Resource(
    "otc-pairs",
    Pair,
    [
        *("id", "date", "segment", "number", "instrument", "quantity", "buy_trade", "buy_account"),
        *("sell_trade", "sell_account", "status", "awaiting", "approval"),
    ],
    declared={
        **AWAITING,
        "instrument": _of_trade("buy.side.trade")["instrument"],
        "buy_trade": Whole(source="buy.side.trade_id", read_only=True, label=_("buyer's trade")),
        "sell_trade": Whole(source="sell.side.trade_id", read_only=True, label=_("seller's trade")),
        "buy_account": Reference(
            OtcAccount, source="buy.account", read_only=True, label=_("buyer's account")
        ),
        "sell_account": Reference(
            OtcAccount, source="sell.account", read_only=True, label=_("seller's account")
        ),
    },
    prefetch=[AWAITED_STEPS],
    actions=[approve, reject, positions.pair_answer],
)
defaults = Resource("otc-defaults", OtcDefault, ["id", "at", "participant", "side", "cause"])
result_files = Resource(
    "otc-result-files",
    ResultFile,
    ["id", "date", "segment", "at", "url"],
    declared={"url": serializers.CharField(read_only=True, label=_("address of its lines"))},
)
result_lines = Resource(
    "otc-results",
    ResultLine,
    [
        *(
            "id",
            "file",
            "trade",
            "status",
            "instrument",
            "settlement_date",
            "side",
            "participant",
            "back",
        ),
        *("account", "client_id", "quantity", "price", "amount", "number", "counter_account"),
    ],
    declared=_of_trade("trade"),
)

search.Searchable(accounts, position=11)
search.Searchable(otc_trades, position=56)
