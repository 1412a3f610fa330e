"""Who gets how much: one statement for auctions, tender offers and offerings of any size.

Claims are served tier by tier, and the tier at which the quantity runs out shares it pro rata.
Price and time priority is the case in which each claim is a tier of its own.
"""

from collections.abc import Mapping
from typing import Any

from marketops.db import sql

SHARES = """
    WITH claim AS MATERIALIZED (SELECT * FROM ({claims}) given WHERE wanted > 0),
    tier AS (
        SELECT tier, asked,
               least(asked, greatest(%(on_offer)s + asked - sum(asked) OVER (ORDER BY tier), 0))
                   AS share
        FROM (SELECT tier, sum(wanted) AS asked FROM claim GROUP BY tier) tiers),
    cut AS (
        SELECT claim.*, share, div(wanted * share, asked) AS whole,
               mod(wanted * share, asked) AS fraction
        FROM claim JOIN tier USING (tier))
    SELECT id, tier, wanted, (whole + {spare})::bigint AS given FROM cut
"""
SPARE_UNIT = """
    (row_number() OVER (PARTITION BY tier ORDER BY fraction DESC, turn)
     <= share - sum(whole) OVER (PARTITION BY tier))::int
"""
RANKED = """
    SELECT id, turn, row_number() OVER (ORDER BY worth DESC, turn) AS tier,
           least(quantity, %(most_per_holder)s::numeric + quantity
               - sum(quantity) OVER (PARTITION BY holder ORDER BY worth DESC, turn)) AS wanted
    FROM ({bids}) ranked
"""


def shares(claims: str, *, truncated: bool = False) -> str:
    """SQL for each claim's `id`, `tier`, `wanted` and `given`, out of the parameter `on_offer`.

    `claims` selects id, turn, tier and wanted. Unless `truncated`, the units that rounding down
    leaves go to the largest fractions, and then by turn.
    """
    return SHARES.format(claims=claims, spare=0 if truncated else SPARE_UNIT)


def by_price_and_time(bids: str) -> str:
    """SQL as `shares` gives. `bids` selects id, turn, quantity, holder and worth.

    The greatest worth is served first. The parameter `most_per_holder` may be null.
    """
    return shares(RANKED.format(bids=bids))


def fills(
    bids: str, parameters: Mapping[str, Any], on_offer: int, most_per_holder: int | None = None
) -> dict[int, int]:
    """What each of a few bids gets by price and time, for a venue that stores bids itself."""
    keys = {**parameters, "on_offer": on_offer, "most_per_holder": most_per_holder}
    return dict(sql.rows(f"SELECT id, given FROM ({by_price_and_time(bids)}) shares", keys))
