"""Trades in derivatives become positions, and follow their allocations."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from clearing.allocation.models import Trade
from clearing.derivatives.models import Forward, ForwardStatus
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause
from clearing.registry.domain import products
from clearing.registry.domain.instruments import draft, register
from clearing.registry.models import Instrument, InstrumentKind
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict

# The positions that the live parts add up to, less what has been entered already.
DIFFERENCES = f"""
    SELECT difference.*, NULL::bigint AS contract_number, NULL::bigint AS source,
           %(day)s AS settlement_date,
           (SELECT maturity FROM derivatives_forward WHERE id = contract) AS maturity
    FROM (
        SELECT account_id, instrument_id, kind, contract, leg, date, sum(quantity) AS quantity,
               sum(value) AS value, max(price) AS price,
               max(deposit_account_id) AS deposit_account_id, max(carteira) AS carteira
        FROM (
            SELECT account_id, part.instrument_id, product.kind,
                   coalesce(forward.id, 0) AS contract,
                   CASE WHEN forward.id IS NULL THEN 0 ELSE sign END AS leg, trade_date AS date,
                   sign * part.quantity AS quantity, sign * part.quantity * part.price AS value,
                   CASE WHEN product.kind <> 'option' THEN part.price END AS price,
                   CASE WHEN forward.id IS NOT NULL THEN deposit_account_id END
                       AS deposit_account_id,
                   CASE WHEN forward.id IS NOT NULL THEN carteira END AS carteira
            FROM allocation_allocation part
            JOIN registry_instrument instrument ON instrument.id = part.instrument_id
            LEFT JOIN derivatives_forward forward USING (trade_id),
            LATERAL (SELECT CASE part.side WHEN 'buy' THEN 1 ELSE -1 END AS sign) direction,
            LATERAL (SELECT {products.by_product(lambda each: each.position)} AS kind) product
            WHERE part.live AND schedule <> 'cash' AND member_of_id IS NULL
              AND settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
              AND instrument.kind IN {products.listed(products.CONTRACT_KINDS)}
            UNION ALL
            SELECT account_id, instrument_id, kind, contract, leg, date, -change.quantity, -value,
                   NULL, NULL, NULL
            FROM positions_positionchange change
            JOIN positions_position position ON position.id = position_id
            WHERE change.settlement_date = %(day)s AND date >= %(day)s - 15
              AND account_id = ANY(%(accounts)s::bigint[])
        ) both_ways GROUP BY 1, 2, 3, 4, 5, 6
    ) difference
    WHERE quantity <> 0 OR value <> 0 OR kind = 'forward'
"""


def project(day: date, accounts: list[int], now: datetime) -> None:
    position_changes.enter(
        now, ChangeCause.TRADE, DIFFERENCES, {"day": day, "accounts": sql.array(accounts)}
    )


def companion(
    source: Instrument, suffix: str, kind: InstrumentKind, today: date, **terms: Any
) -> Instrument:
    """The instrument in which a forward on an asset, or an option's exercise, is traded."""

    usual = {
        "name": source.name,
        "quotation_factor": source.quotation_factor,
        "round_lot": source.round_lot,
    }
    return draft(f"{source.symbol[:19]}{suffix}", kind, today, **usual | terms)


def registered(drafts: Sequence[Instrument], today: date) -> list[Instrument]:
    """Stores the drafts, but reuses any instrument that already has the ticker."""
    found = Instrument.objects.filter(symbol__in=[each.symbol for each in drafts])
    known = {(each.symbol, each.expiry): each for each in found}
    chosen = [known.get((each.symbol, each.expiry), each) for each in drafts]
    for wanted, instrument in zip(drafts, chosen, strict=True):
        if instrument.kind not in (wanted.kind, InstrumentKind.OTHER):
            raise Conflict(
                _("%(symbol)s is needed, but names another instrument.") % {"symbol": wanted}
            )
        instrument.kind, instrument.underlying, instrument.multiplier = (
            wanted.kind,
            wanted.underlying,
            wanted.multiplier,
        )
        instrument.incomplete = False
    Instrument.objects.bulk_update(
        [each for each in chosen if each.pk], ["kind", "underlying", "multiplier", "incomplete"]
    )
    if new := [each for each in chosen if not each.pk]:
        register(new, today)
    return chosen


def cancel_with_its_trade(trades: Sequence[Trade], **signal: Any) -> None:
    Forward.objects.filter(trade__in=trades).update(status=ForwardStatus.CANCELLED)
