"""What an account has committed today, and its broker's pre-trade limits on that."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clearing.registry.domain import contracts, rates, strategies
from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching import hooks
from matching.models import ClientLimit
from matching.rules import connections as rules

# An amendment that the loop has yet to run counts at its highest.
LIVE_ORDERS = """
    SELECT live.id, instrument_id, side = 'buy', filled_quantity,
        greatest(price, max((arguments ->> 'price')::bigint) * 0.000001),
        greatest(quantity, max((arguments ->> 'quantity')::bigint))
    FROM matching_order live
    LEFT JOIN matching_command ON order_id = live.id AND sequence IS NULL AND kind = 'amend'
    WHERE live.participant_id = %(participant)s AND status IN ('pending', 'open')
      AND coalesce(account_id, %(capture)s) = %(account)s
    GROUP BY live.id
"""
TRADED_TODAY = """
    SELECT is_buy, sum(abs(amount))
    FROM allocation_trade, LATERAL (VALUES (buy_order, true), (sell_order, false)) leg (id, is_buy)
    JOIN matching_order placed ON placed.id = leg.id
    WHERE trade_date = %(today)s AND %(participant)s IN (buyer_id, seller_id)
      AND participant_id = %(participant)s AND coalesce(account_id, %(capture)s) = %(account)s
    GROUP BY 1
"""
TRADED_GROSS_TODAY = """
    SELECT is_buy, sum(amount)
    FROM matching_grossfill JOIN settlement_grosstrade trade ON trade.id = gross_trade_id,
    LATERAL (VALUES (buy_order, true), (sell_order, false)) leg (id, is_buy)
    JOIN matching_order placed ON placed.id = leg.id
    WHERE traded_at >= %(midnight)s AND participant_id = %(participant)s
      AND coalesce(account_id, %(capture)s) = %(account)s
    GROUP BY 1
"""


class Commitment(NamedTuple):
    instrument: Instrument
    is_buy: bool
    filled: int
    price: Decimal | None
    quantity: int

    def value_of(self, quantity: int) -> Decimal:
        """An order with no limit yet counts at the latest price.

        A strategy's counts as the legs that it buys or those that it sells, whichever is more.
        """
        instrument, listing = self.instrument, self.instrument.listing
        if instrument.is_strategy:
            sides = {1: ZERO, -1: ZERO}
            for leg in strategies.legs_of(instrument):
                one = Commitment(leg.instrument, self.is_buy, 0, None, quantity)
                sides[leg.sign] += one.value_of(quantity) * leg.ratio
            return max(sides.values())
        price = abs(self.price or listing.last_price or listing.reference_price)
        if instrument.has_signed_price:
            price = Decimal(contracts.FACE)
        value = price * quantity * (instrument.multiplier or 1) / instrument.quotation_factor
        if (contract := instrument.written_on) and contract.index:
            return value * Decimal(sql.value(f"SELECT {rates.latest_index(str(contract.pk))}"))
        return value

    @property
    def open_value(self) -> Decimal:
        return self.value_of(max(self.quantity - self.filled, 0))


class Exposure:
    """One account's commitments. The caller holds its participant's order-entry lock."""

    def __init__(self, participant_id: int, account_id: int, capture_id: int, today: date) -> None:
        keys = {
            "participant": participant_id,
            "account": account_id,
            "capture": capture_id,
            "today": today,
            "midnight": clock.instant(today),
        }
        # Orders are read before trades, so a fill in between is counted twice and never missed.
        rows = sql.rows(LIVE_ORDERS, keys)
        related = Instrument.objects.select_related("listing", "contract", "underlying__contract")
        instruments = related.in_bulk({row[1] for row in rows})
        self.orders = {
            key: Commitment(instruments[instrument], *rest) for key, instrument, *rest in rows
        }
        self.day_value = {True: ZERO, False: ZERO}
        parts = (TRADED_TODAY, TRADED_GROSS_TODAY, *hooks.DAY_VALUES)
        for is_buy, value in sql.rows(" UNION ALL ".join(parts), keys):
            self.day_value[is_buy] += value
        for order in self.orders.values():
            self.day_value[order.is_buy] += order.open_value

    def open_quantity(self, wanted: Commitment, key: int) -> int:
        """The open quantity on that order's side of its book, with the order's new terms."""
        return sum(
            order.quantity - order.filled
            for order in {**self.orders, key: wanted}.values()
            if (order.instrument.pk, order.is_buy) == (wanted.instrument.pk, wanted.is_buy)
        )

    def check(self, limit: ClientLimit, key: int, wanted: Commitment) -> None:
        before = self.orders.get(key)
        added = wanted.open_value - (before.open_value if before else 0)
        if before and added <= 0 and wanted.quantity <= before.quantity:
            return
        figures = {
            "order_quantity": wanted.quantity,
            "order_value": wanted.value_of(wanted.quantity),
            "daily_buy_value" if wanted.is_buy else "daily_sell_value": self.day_value[
                wanted.is_buy
            ]
            + added,
        }
        for name, figure in figures.items():
            most = getattr(limit, name)
            if most is not None and figure > most:
                detail = _(
                    "The limit on the %(what)s for %(account)s is %(most)s, and this makes "
                    "%(figure)s."
                )
                what = getattr(ClientLimit, name).field.verbose_name
                shown = decimal_text(figure) if isinstance(figure, Decimal) else figure
                facts = {"what": what, "account": limit.account, "most": most, "figure": shown}
                raise Refused(rules.TRD_79, detail % facts, field="quantity")

    def highest(self, key: int, wanted: Commitment) -> Commitment:
        """The greater of the old and new terms, since the book may yet refuse a reduction."""
        before = self.orders.get(key, wanted)
        price = max(filter(None, (before.price, wanted.price)), default=None)
        return wanted._replace(price=price, quantity=max(before.quantity, wanted.quantity))

    def commit(self, key: int, wanted: Commitment) -> None:
        if before := self.orders.get(key):
            self.day_value[before.is_buy] -= before.open_value
        self.orders[key] = wanted = self.highest(key, wanted)
        self.day_value[wanted.is_buy] += wanted.open_value
