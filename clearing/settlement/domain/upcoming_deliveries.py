"""Deliveries that are not obligations yet: day end makes them, as contracts mature or expire."""

from datetime import date, datetime
from typing import Any

from clearing.allocation.domain.timetable import Timetables
from clearing.custody.models.carteiras import COVER_CARTEIRAS
from clearing.derivatives.domain import expiry, quotes
from clearing.positions.domain import projection
from clearing.registry.domain.products import ASSET_KINDS, CONTRACT_ASSET_ID, OPTION_KINDS
from clearing.registry.models import Instrument
from clearing.registry.models.kinds import Schedule
from clearing.registry.queries import custodian_link
from marketops.db import sql
from marketops.timekeeping import clock

# Covered quantities are left out: their assets are locked, so they cannot fail.
CONTRACTS = f"""
    SELECT position.*, greatest(position.maturity, %(today)s) AS settles,
           {CONTRACT_ASSET_ID} AS asset_id,
           leg * (abs(position.quantity) - greatest(committed_quantity, covered_quantity)) AS change
    FROM positions_position position
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE position.kind IN ('loan', 'forward') AND contract > 0 AND position.maturity <= %(day)s
      AND abs(position.quantity) > greatest(committed_quantity, covered_quantity)
      AND NOT EXISTS (SELECT FROM lending_loan
                      WHERE position.kind = 'loan' AND id = contract AND renews_automatically)
"""
# The draw cannot be known, so every writer of a series in the money counts as assigned.
OPTIONS = """
    SELECT position.*, settles, underlying_id, CASE "right" WHEN 'call' THEN 1 ELSE -1 END * CASE
        WHEN position.quantity < 0 THEN (position.quantity + covered_quantity) * in_the_money::int
        ELSE greatest(least(position.quantity - greatest(blocked, abstained),
                            CASE WHEN in_the_money THEN position.quantity ELSE wanted END), 0) END
    FROM unnest(%(series)s::bigint[], %(settles)s::date[], %(in_the_money)s::bool[])
        expiring (instrument_id, settles, in_the_money)
    JOIN positions_position position USING (instrument_id)
    JOIN registry_instrument instrument ON instrument.id = instrument_id,
    LATERAL (SELECT coalesce(max(quantity) FILTER (WHERE action = 'abstain'), 0) AS abstained,
                    coalesce(max(quantity) FILTER (WHERE action = 'exercise'), 0) AS wanted
             FROM derivatives_expiryinstruction
             WHERE position_id = position.id AND status = 'pending') wishes,
    LATERAL (SELECT (SELECT quantity FROM derivatives_exerciseblock block
                     WHERE account_id = position.account_id AND instrument_id = instrument.id
                       AND valid_from <= expiry ORDER BY id DESC LIMIT 1) AS blocked) blocks
    WHERE position.settlement_date IS NULL AND position.quantity <> 0
"""
# With the columns of an open instruction.
DELIVERIES = f"""
    SELECT coalesce(deposit_account_id, link.to_account_id, account_id) AS account_id, asset_id,
           CASE WHEN carteira = '' OR (change < 0 AND carteira = ANY(%(covers)s)) THEN '2101-6'
                ELSE carteira END AS carteira,
           settles AS settlement_date, CASE WHEN change < 0 THEN 'debit' ELSE 'credit' END AS side,
           abs(change) AS rest
    FROM ({CONTRACTS} UNION ALL {OPTIONS}) due
    {custodian_link("account_id")}
    WHERE change <> 0
"""


def keys(now: datetime, day: date) -> dict[str, Any]:
    """The parameters of `DELIVERIES`, for all that settles by that day."""
    today, timetables = clock.business_date(now), Timetables(now)
    expiring = Instrument.objects.filter(
        kind__in=OPTION_KINDS,
        underlying__kind__in=ASSET_KINDS,
        incomplete=False,
        expiry__gte=today,
        expiry__lt=day,
    ).select_related("underlying")
    settles = {each: timetables[each.expiry or day].settles[Schedule.CASH] for each in expiring}
    series = [each for each in settles if settles[each] <= day]
    projection.project_contracts()
    closes = quotes.closes({each.underlying_id or 0 for each in series}, today) if series else {}
    priced = [each for each in series if each.underlying_id in closes]
    return {
        "today": today,
        "day": day,
        "covers": list(COVER_CARTEIRAS),
        "series": sql.array(each.pk for each in priced),
        "settles": [settles[each] for each in priced],
        "in_the_money": [
            expiry.gain(each, closes[each.underlying_id or 0][1]) > 0 for each in priced
        ],
    }
