"""Which of the instruments that share a symbol is the live one."""

from collections.abc import Collection
from datetime import date

from marketops import sql


def elect_live(symbols: Collection[str], today: date) -> None:
    """The next to expire is live; failing that, one with no expiry; failing that, the latest."""
    winners = [
        key
        for (key,) in sql.rows(
            """
            SELECT DISTINCT ON (symbol) id FROM registry_instrument WHERE symbol = ANY(%(symbols)s)
            ORDER BY symbol, CASE WHEN expiry >= %(today)s THEN expiry END, expiry DESC
            """,
            {"symbols": list(symbols), "today": today},
        )
    ]
    # In two steps, because a unique index is checked row by row.
    sql.execute(
        "UPDATE registry_instrument SET live = false WHERE live AND symbol = ANY(%s) AND id <> "
        "ALL(%s::bigint[])",
        [list(symbols), winners],
    )
    sql.execute(
        "UPDATE registry_instrument SET live = true WHERE NOT live AND id = ANY(%s::bigint[])",
        [winners],
    )
