"""One step of one event: the adjustments that it records, and their cash. Under the lock."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models.functions import Coalesce

from clearing.corporate.domain import arithmetic
from clearing.corporate.domain.terms import Output, Terms
from clearing.corporate.models import CorporateAction, Subject
from clearing.custody.domain import obligations
from clearing.registry.models import Account
from marketops.db import sql
from marketops.money import to_cents
from marketops.records import feed
from marketops.timekeeping import calendars

COLUMNS = """
    subject, account_id, instrument_id, carteira, record, traded_for, quantity_before,
    quantity_after, fraction, price_before, price_after, amount, settlement_date, by_issuer
"""
STORE = f"""
    WITH made AS (
        INSERT INTO corporate_adjustment (event_id, at, {COLUMNS})
        SELECT %(event)s, %(now)s, {COLUMNS}
        FROM json_populate_recordset(NULL::corporate_adjustment, %(rows)s)
        RETURNING *
    ), cash AS (
        SELECT 'corporate_action' AS kind, settlement_date, account_id, instrument_id AS asset_id,
            amount, id AS source FROM made
    ), owed AS ({obligations.entering("cash", balanced=True)})
    SELECT participant_id AS reader, %(event)s::bigint AS id, count(*) AS adjustments,
        sum(amount) AS amount
    FROM made JOIN registry_account account ON account.id = account_id GROUP BY 1 ORDER BY 1
"""
BALANCE = f"""
    WITH unbalanced AS (
        SELECT 'corporate_action' AS kind, settlement_date, NULL::bigint AS account_id, asset_id,
            -sum(amount) AS amount, NULL::bigint AS source
        FROM custody_obligation WHERE settlement_date >= %s AND asset_id = ANY(%s::bigint[])
        GROUP BY settlement_date, asset_id)
    {obligations.entering("unbalanced")}
"""


class Notes:
    """Adjustments, stored together. The house, standing for the issuer, balances their cash."""

    def __init__(self, event: CorporateAction | None, now: datetime, settles: date) -> None:
        self.now, self.settles = now, settles
        self._event_id = event.pk if event else None
        self._rows: list[dict[str, Any]] = []

    def note(
        self,
        subject: Subject,
        account_id: int | None,
        instrument_id: int,
        before: int | None = None,
        after: int | None = None,
        *,
        amount: Fraction | Decimal | int = 0,
        on: date | None = None,
        by_issuer: bool = False,
        **more: Any,
    ) -> None:
        cents = to_cents(Fraction(amount)) if amount else 0
        figures = {
            name: arithmetic.to_places(value, 8) if isinstance(value, Fraction) else value
            for name, value in more.items()
        }
        self._rows.append(
            {
                "subject": subject,
                "account_id": account_id,
                "instrument_id": instrument_id,
                "quantity_before": before,
                "quantity_after": after,
                "amount": cents,
                "settlement_date": max(on or self.settles, self.settles) if cents else None,
                "by_issuer": by_issuer,
                **figures,
            }
        )

    def store(self) -> None:
        if self._rows:
            keys = {"event": self._event_id, "now": self.now, "rows": sql.records(self._rows)}
            feed.publish_selected(self.now, "corporate_action.adjusted", STORE, keys)
            self._rows = []

    def balance(self, asset_ids: Iterable[int]) -> None:
        """Makes each day's cash in these assets sum to zero, after obligations have changed."""
        sql.execute(BALANCE, [self.settles, sql.array(asset_ids)])


class Run(Notes):
    def __init__(self, event: CorporateAction, day: date, now: datetime, settles: date) -> None:
        super().__init__(event, now, settles)
        self.event, self.asset, self.day = event, event.asset, day
        self.terms = Terms(event)
        self.is_preview = False
        self.calendar = calendars.exchange()
        self.pays_on = self.calendar.on_or_after(event.payment_date or settles)
        # For each old position: the new positions that take over its cover, and in which asset.
        self.heirs: dict[int, list[tuple[int, Output]]] = defaultdict(list)
        # For the books: each instrument that changed, with its new price or the ratio to its old.
        self.prices: dict[int, Fraction] = {}
        self.ratios: dict[int, Fraction] = {}

    def whole(self, exact: Fraction) -> int:
        return arithmetic.whole(exact, rounds=self.event.rounds)

    def scale(
        self, quantities: Mapping[arithmetic.K, int], factor: Fraction
    ) -> dict[arithmetic.K, int]:
        return arithmetic.scale(quantities, factor, rounds=self.event.rounds)

    def issuer_pays(
        self,
        subject: Subject,
        account_id: int,
        amount: Fraction | Decimal,
        held: int | None = None,
        **more: Any,
    ) -> None:
        if amount or (held and self.terms.awaits_price):
            self.note(
                subject,
                account_id,
                self.asset.pk,
                held,
                amount=amount,
                on=self.pays_on,
                by_issuer=True,
                **more,
            )


def categories(account_ids: Iterable[int]) -> dict[int, str | None]:
    accounts = Account.objects.filter(pk__in=sql.among(set(account_ids)))
    return dict(
        accounts.values_list(
            "pk",
            Coalesce(
                "registration__category", "investor__category", "undisclosed_investor__category"
            ),
        )
    )
