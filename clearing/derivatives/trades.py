"""Trades in derivatives become positions, and follow their allocations."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from clearing.positions import book, folding
from clearing.positions.models.positions import ChangeCause
from clearing.registry.models.instruments import Instrument, InstrumentKind
from clearing.registry.services.instruments import draft, register
from marketops import sql
from marketops.problems import Conflict

# What the live parts give, less what was entered before.
DIFFERENCES = """
    SELECT difference.*, NULL::bigint AS contract_number, NULL::bigint AS source,
           %(day)s AS settlement_date,
           (SELECT maturity FROM derivatives_forward WHERE id = contract) AS maturity
    FROM (
        SELECT account_id, instrument_id, kind, contract, leg, date, sum(quantity) AS quantity,
               sum(value) AS value, max(price) AS price,
               max(deposit_account_id) AS deposit_account_id, max(carteira) AS carteira
        FROM (
            SELECT account_id, part.instrument_id, instrument.kind,
                   coalesce(forward.id, 0) AS contract,
                   CASE WHEN forward.id IS NULL THEN 0 ELSE sign END AS leg, trade_date AS date,
                   sign * part.quantity AS quantity, sign * part.quantity * part.price AS value,
                   CASE WHEN instrument.kind <> 'option' THEN part.price END AS price,
                   CASE WHEN forward.id IS NOT NULL THEN deposit_account_id END
                       AS deposit_account_id,
                   CASE WHEN forward.id IS NOT NULL THEN carteira END AS carteira
            FROM allocation_allocation part
            JOIN registry_instrument instrument ON instrument.id = part.instrument_id
            LEFT JOIN derivatives_forward forward USING (trade_id),
            LATERAL (SELECT CASE part.side WHEN 'buy' THEN 1 ELSE -1 END AS sign) direction
            WHERE part.live AND schedule <> 'cash' AND member_of_id IS NULL
              AND settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
              AND instrument.kind IN ('option', 'future', 'forward')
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


def _fold(day: date, accounts: list[int], now: datetime) -> None:
    book.enter(now, ChangeCause.TRADE, DIFFERENCES, {"day": day, "accounts": sql.array(accounts)})


folding.CONTRACT_FOLDS.append(_fold)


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
    """Each draft, or the instrument with its ticker that an earlier call or a COTAHIST made."""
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
