"""Checking a participant's commands, and committing those that pass to the journal."""

from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from clearing.allocation import capture
from clearing.allocation.models import Side
from clearing.registry.models import Instrument
from marketops import locks, sql
from marketops.access.actors import Actor
from marketops.inputs import quoted
from marketops.money import decimal_text
from marketops.problems import Conflict, NotFound, Refused
from marketops.timekeeping import clock
from matching import journal, rules, units
from matching.models import CommandKind, Order

INSERT_ORDERS = """
    INSERT INTO matching_order (participant_id, created_at, id, client_order_id, instrument_id,
        account_id, side, type, time_in_force, price, quantity)
    SELECT %s, %s, * FROM json_to_recordset(%s) AS entered (id bigint, client_order_id text,
        instrument bigint, account bigint, side text, type text, time_in_force text, price numeric,
        quantity bigint)
"""


class Intake:
    """Each method raises a problem, having changed nothing, or queues one command."""

    def __init__(
        self,
        actor: Actor,
        now: datetime,
        participant_id: int,
        names: Collection[str],
        *,
        new_count: int,
    ) -> None:
        """`names` are the client order ids that the commands will use."""
        # One request at a time for each participant, so that an id is checked and taken at once.
        locks.hold(locks.Lock.ORDER_ENTRY, participant_id)
        self.actor = actor
        self.now = now
        self.today = clock.business_date(now)
        self.participant_id = participant_id
        self.lines: list[journal.Line] = []
        self._rows: list[dict[str, Any]] = []
        self._ids = iter(sql.next_ids(Order, new_count) if new_count else [])
        self._orders = self._existing(names)

    def new(self, *, client_order_id: str, instrument: Instrument, **terms: Any) -> None:
        if client_order_id in self._orders:
            detail = _("You have already used the client order id %(name)s.")
            raise Conflict(detail % {"name": quoted(client_order_id)}, field="client_order_id")
        capture.check_instrument(instrument, self.today)
        _check_lot_and_tick(instrument, terms)
        key = next(self._ids)
        account = terms["account"].pk if "account" in terms else None
        self._orders[client_order_id] = key, instrument
        self._rows.append(
            {
                **terms,
                "id": key,
                "client_order_id": client_order_id,
                "instrument": instrument.pk,
                "account": account,
            }
        )
        arguments = {
            "id": key,
            "is_buy": terms["side"] == Side.BUY,
            "quantity": terms["quantity"],
            "price": units.optional_units(terms.get("price")),
            "type": terms["type"],
            "participant": self.participant_id,
            "account": account,
        }
        self.lines.append(journal.Line(instrument.listing, CommandKind.NEW, arguments, key))

    def amend(self, *, client_order_id: str, **changes: Any) -> None:
        key, instrument = self._order(client_order_id)
        _check_lot_and_tick(instrument, changes)
        arguments = {
            name: units.to_units(value) if isinstance(value, Decimal) else value
            for name, value in changes.items()
        }
        self.lines.append(
            journal.Line(instrument.listing, CommandKind.AMEND, {"id": key, **arguments}, key)
        )

    def cancel(self, *, client_order_id: str) -> None:
        key, instrument = self._order(client_order_id)
        self.lines.append(journal.Line(instrument.listing, CommandKind.CANCEL, {"id": key}, key))

    def commit(self) -> list[int]:
        """The journal ids of the queued commands."""
        if self._rows:
            sql.execute(INSERT_ORDERS, [self.participant_id, self.now, sql.records(self._rows)])
        return journal.append(self.actor, self.lines)

    def _existing(self, names: Collection[str]) -> dict[str, tuple[int, Instrument]]:
        found = sql.rows(
            "SELECT client_order_id, id, instrument_id FROM json_array_elements_text(%s) name,"
            " LATERAL (SELECT * FROM matching_order WHERE participant_id = %s AND client_order_id "
            "= name LIMIT 1) used",
            [sql.records(names), self.participant_id],
        )
        if not found:
            return {}
        instruments = Instrument.objects.select_related("listing").in_bulk(
            {row[2] for row in found}
        )
        return {name: (key, instruments[instrument]) for name, key, instrument in found}

    def _order(self, name: str) -> tuple[int, Instrument]:
        if name not in self._orders:
            raise NotFound(
                _("You have no order with the client order id %(name)s.") % {"name": quoted(name)}
            )
        return self._orders[name]


def _check_lot_and_tick(instrument: Instrument, terms: Mapping[str, Any]) -> None:
    if terms.get("quantity", 0) % instrument.round_lot:
        detail = _(
            "%(symbol)s trades in lots of %(lot)d, and %(quantity)d is not a multiple of that."
        )
        facts = {
            "symbol": instrument.symbol,
            "lot": instrument.round_lot,
            "quantity": terms["quantity"],
        }
        raise Refused(rules.TRD_1, detail % facts, field="quantity")
    if terms.get("price", 0) % instrument.tick:
        detail = _("%(symbol)s has a tick of %(tick)s, and %(price)s is not on it.")
        facts = {
            "symbol": instrument.symbol,
            "tick": decimal_text(instrument.tick),
            "price": decimal_text(terms["price"]),
        }
        raise Refused(rules.TRD_7, detail % facts, field="price")
