"""Who will fail, if nothing changes between now and a day's delivery."""

from datetime import date, datetime
from typing import Any

from clearing.custody.carteiras import COVER_CARTEIRAS, Carteira
from clearing.settlement import netting
from clearing.settlement.models.days import IS_DIRECTED
from marketops import sql
from marketops.access.actors import Actor
from marketops.timekeeping import calendars, clock

ROWS_MAX = 1000

# A debit counts on what is free, on its own cover, and on what earlier days still bring or take.
SHORT = f"""
    WITH open AS (
        SELECT account_id, asset_id, carteira,
               sum(rest) FILTER (WHERE side = 'debit' AND settlement_date = %(day)s) AS due,
               coalesce(sum(CASE side WHEN 'credit' THEN rest ELSE -rest END)
                        FILTER (WHERE settlement_date < %(day)s), 0) AS arriving,
               coalesce(sum(rest) FILTER (WHERE side = 'credit' AND settlement_date = %(day)s
                                            AND carteira = ANY(%(offsetting)s)), 0) AS offsets
        FROM settlement_instruction, LATERAL (SELECT quantity - settled_quantity - failed_quantity)
            remaining (rest)
        WHERE settlement_date BETWEEN %(today)s AND %(day)s AND rest > 0
          AND (%(custodian)s::bigint IS NULL OR carrier_id = %(custodian)s OR {IS_DIRECTED})
          AND EXISTS (SELECT FROM settlement_settlementday WHERE date = %(day)s)
        GROUP BY 1, 2, 3 HAVING bool_or(side = 'debit' AND settlement_date = %(day)s)
    )
    SELECT * FROM (
        SELECT account.code AS account, symbol AS asset, carteira, due::bigint, held,
               (arriving + offsets)::bigint AS arriving,
               (due - greatest(held + arriving, 0) - offsets)::bigint AS short
        FROM open JOIN registry_account account ON account.id = account_id
        JOIN registry_instrument asset ON asset.id = asset_id
        LEFT JOIN custody_holding USING (account_id, asset_id, carteira),
        LATERAL (SELECT CASE WHEN account.status NOT IN ('active', 'partly_suspended') THEN 0
                             WHEN carteira = ANY(%(reserved)s) THEN coalesce(quantity, 0)
                             ELSE coalesce(quantity - blocked, 0) END) holding (held)
        WHERE %(custodian)s::bigint IS NULL OR participant_id = %(custodian)s
    ) debits WHERE short > 0 ORDER BY short DESC, account, asset LIMIT {ROWS_MAX}
"""


def next_day(now: datetime) -> date:
    return calendars.exchange().shift(clock.business_date(now), 1)


def shortfalls(actor: Actor, now: datetime, day: date) -> list[dict[str, Any]]:
    """Only a custodian knows a holding, so each sees its own deposit accounts."""
    if actor.confined_to:
        return []
    netting.bring_up_to_date()
    keys = {
        "day": day,
        "today": clock.business_date(now),
        "custodian": actor.participant_id,
        "offsetting": netting.CREDITS_OFFSET_IN,
        "reserved": [*COVER_CARTEIRAS, Carteira.LENDING_OFFER],
    }
    return sql.named_rows(SHORT, keys)
