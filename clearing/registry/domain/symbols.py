"""Which of the instruments that share a symbol is the live one."""

from collections.abc import Collection
from datetime import date

from django.db.models import QuerySet

from clearing.registry.domain import open_business
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import Instrument
from marketops.db import sql


def claimants(symbol: str) -> QuerySet[Instrument]:
    """Those that have or had the symbol. A delisted option has given up its claim."""
    named = Instrument.objects.filter(symbol=symbol)
    return named.exclude(kind__in=OPTION_KINDS, delisted_on__isnull=False)


def elect_live(symbols: Collection[str], today: date) -> None:
    """The next to expire is live; failing that, one with no expiry; failing that, the latest.

    A series with open business keeps its symbol until it expires. A delisted one counts as expired.
    """
    winners = [
        key
        for (key,) in sql.rows(
            """
            SELECT DISTINCT ON (symbol) id FROM registry_instrument WHERE symbol = ANY(%(symbols)s)
            ORDER BY symbol, CASE WHEN expiry >= %(today)s AND delisted_on IS NULL THEN expiry END,
                expiry DESC, id DESC
            """,
            {"symbols": list(symbols), "today": today},
        )
    ]
    unseated = Instrument.objects.filter(
        symbol__in=symbols, live=True, expiry__gte=today, delisted_on=None
    )
    rivals = dict(unseated.exclude(pk__in=sql.among(winners)).values_list("pk", "symbol"))
    if kept := {rivals[key] for key in open_business.bound_by(rivals.keys())}:
        return elect_live(set(symbols) - kept, today)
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
    return None
