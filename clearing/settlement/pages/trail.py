"""The links that lead from a trade to its settlement, and back."""

from typing import Any

from clearing.allocation.models import Allocation, Trade
from clearing.allocation.pages.lists import allocations, trades
from clearing.custody.models import Obligation
from clearing.settlement.pages.day import cash_entries, instructions, net_balances
from marketops.kit.parts import PAGE_ROWS


def _obligations_of(trade: Trade) -> dict[str, Any]:
    parts = Allocation.objects.filter(trade=trade, live=True).exclude(obligation=None)
    return {"id": list(parts.values_list("obligation", flat=True)[:PAGE_ROWS]) or None}


def _balance_of(entry: Obligation | None) -> dict[str, Any]:
    return {
        "settlement_date": entry and entry.settlement_date,
        "account": entry and entry.account and entry.account.code,
        "currency": entry and entry.currency,
    }


def _delivery_of(entry: Obligation | None) -> dict[str, Any]:
    return {
        "settlement_date": entry and entry.settlement_date,
        "trading_account": entry and entry.account and entry.account.code,
        "asset": entry.asset.symbol if entry and entry.asset and entry.quantity else None,
    }


def _obligation(part: Allocation) -> Obligation | None:
    return Obligation.objects.filter(pk=part.obligation_id or 0).first() if part.live else None


cash_entries.show_on(trades, _obligations_of)
cash_entries.show_on(allocations, lambda part: {"id": part.obligation_id if part.live else None})
instructions.show_on(allocations, lambda part: _delivery_of(_obligation(part)))
net_balances.show_on(allocations, lambda part: _balance_of(_obligation(part)))
instructions.show_on(cash_entries, _delivery_of)
net_balances.show_on(cash_entries, _balance_of)
