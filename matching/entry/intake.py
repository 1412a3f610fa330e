"""Checking a participant's commands, and committing those that pass to the journal."""

from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from clearing.allocation.domain import capture
from clearing.allocation.models import Side
from clearing.notices.domain.insiders import TradingBan
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, AccountType, Instrument, InstrumentKind
from marketops.access.actors import Actor
from marketops.access.models import Connection
from marketops.db import compiled_queries, locks, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import quoted
from marketops.parameters.catalogue import values_at
from marketops.problems import Conflict, Forbidden, Invalid, NotFound
from marketops.timekeeping import clock
from matching import hooks
from matching.domain import journal, parameters, quote_books, units
from matching.domain.exposure import Commitment, Exposure
from matching.domain.rulebooks import RULEBOOKS, OrderChecks
from matching.entry import hidden_checks
from matching.entry.gate import Gate, check_reduces_position, check_rights_held
from matching.entry.order_checks import check_terms, check_tradable
from matching.entry.order_inputs import check_prices
from matching.entry.strategy_checks import StrategyChecks
from matching.models import ClientLimit, CommandKind, ControllingHolder, Means, Order, OrderType

INSERT_ORDERS = Prepared("""
    INSERT INTO matching_order (participant_id, created_at, connection_id, id, client_order_id,
        instrument_id, account_id, side, type, time_in_force, price, quantity, expires_on,
        stop_price, display_quantity, min_quantity, stp_id, stp_mode, tag, reset_protection,
        professional_id, holder_id, improvement_ticks, retail, waive_priority)
    SELECT %s, %s, %s, id, client_order_id, instrument, account, side, type, time_in_force, price,
        quantity, expires_on, stop_price, display_quantity, min_quantity, stp_id, stp_mode, tag,
        reset_protection, professional, holder, improvement_ticks, retail IS TRUE,
        waive_priority IS TRUE
    FROM json_to_recordset(%s) AS entered (id bigint, client_order_id text,
        instrument bigint, account bigint, side text, type text, time_in_force text, price numeric,
        quantity bigint, expires_on date, stop_price numeric, display_quantity bigint,
        min_quantity bigint, stp_id text, stp_mode text, tag int, reset_protection boolean,
        professional bigint, holder bigint, improvement_ticks int, retail boolean,
        waive_priority boolean)
""")
EXISTING = Prepared("""
    SELECT client_order_id, id, account_id, connection_id, instrument_id
    FROM json_array_elements_text(%s) name, LATERAL (
        SELECT * FROM matching_order
        WHERE participant_id = %s AND client_order_id = name LIMIT 1) used
""")
LIMITS = compiled_queries.Select(
    """matching_clientlimit own JOIN registry_account account ON account.id = account_id
    WHERE account.participant_id = %s""",
    own=ClientLimit,
)
HOLDERS = compiled_queries.rows(
    lambda: ControllingHolder.objects.filter(in_control=True).values_list("instrument", "investor")
)
REFERENCES = frozenset({"instrument", "account", "professional"})
# In place of an order's id.
OFF_BOOK = 0
NOT_FOR_THE_ENGINE = frozenset(
    {"client_order_id", "instrument", "side", "professional", "reset_protection"}
)


class Known(NamedTuple):
    id: int
    account_id: int | None
    connection_id: int | None
    instrument: Instrument


class Intake:
    """Each method raises a problem, having changed nothing, or queues one command."""

    def __init__(
        self,
        actor: Actor,
        now: datetime,
        participant_id: int,
        names: Collection[str],
        *,
        new_count: int = 0,
        on_behalf_of: Connection | None = None,
    ) -> None:
        """`names` are the client order ids that the commands will use."""
        # One request at a time for each participant, so that an id is checked and taken at once.
        locks.hold(locks.Lock.ORDER_ENTRY, participant_id)
        self.actor = actor
        self.now = now
        self.today = clock.business_date(now)
        self.participant_id = participant_id
        values = values_at(now)
        connection = on_behalf_of if actor.is_house else actor.connection
        self.connection_id = connection.pk if connection else None
        self.gate = Gate(actor, connection, values[parameters.THROTTLE])
        self.lines: list[journal.Line] = []
        self._iceberg_lots = values[parameters.ICEBERG_LOTS]
        self._rows: list[dict[str, Any]] = []
        self._ids = iter(sql.next_ids(Order, new_count) if new_count else [])
        self._orders = self._existing(names)
        self._exposures: dict[int, Exposure] = {}
        self._room = Headroom(participant_id)
        self._strategies = StrategyChecks(self.today, self._room)
        self._ban = TradingBan()
        self._venue_checks: dict[str, OrderChecks | None] = {}

    def new(self, **terms: Any) -> None:
        turn = self.gate.admit()
        self.gate.check_change()
        if terms.pop("connection", None) and not self.actor.is_house:
            raise Forbidden(
                _("Only a supervisor enters an order for a connection."), field="connection"
            )
        quote_books.refuse_order(terms["instrument"], is_cross=False)
        if is_rlp := terms["type"] == OrderType.RLP:
            hidden_checks.check_rlp(terms)
            hooks.rlp_entering.send(
                Order, terms=terms, participant_id=self.participant_id, actor=self.actor
            )
        order = self._take(terms)
        if is_rlp:
            hooks.rlp_entered.send(Order, terms=terms, actor=self.actor)
        line = journal.Line(
            terms["instrument"].listing, CommandKind.NEW, {"terms": order}, order["id"], turn
        )
        self.lines.append(line)

    def cross(self, buy: dict[str, Any], sell: dict[str, Any], reason: str) -> tuple[int, int]:
        """Returns the orders' ids. After a problem the first may be queued, so do not commit."""
        turn = self.gate.admit()
        self.gate.check_change(is_cross=True)
        quote_books.refuse_order(buy["instrument"], is_cross=True)
        if checks := self._checks(buy["instrument"]):
            checks.cross(buy, sell)
        buyer, seller = self._take(buy), self._take(sell)
        arguments = {"buy": buyer, "sell": seller, "reason": reason}
        self.lines.append(
            journal.Line(buy["instrument"].listing, CommandKind.CROSS, arguments, buyer["id"], turn)
        )
        return buyer["id"], seller["id"]

    def amend(self, *, client_order_id: str, **changes: Any) -> None:
        turn = self.gate.admit()
        self.gate.check_change()
        order = self._order(client_order_id)
        check_prices(order.instrument, changes, self.today)
        check_terms(order.instrument, changes, self.today, self._iceberg_lots)
        self._take_room(order.instrument, changes)
        if checks := self._checks(order.instrument):
            checks.amend(order.instrument, changes)
        exposure = self._exposure(order.account_id, checks, order.instrument)
        if exposure and (before := exposure.orders.get(order.id)):
            wanted = before._replace(
                **{name: changes[name] for name in changes.keys() & {"price", "quantity"}}
            )
            self._commit_to(exposure, order.account_id, order.id, wanted)
        arguments = {"id": order.id, **_for_the_engine(changes)}
        if self.actor.is_house:
            arguments["by_venue"] = True
        self.lines.append(
            journal.Line(order.instrument.listing, CommandKind.AMEND, arguments, order.id, turn)
        )

    def cancel(self, *, client_order_id: str, **reason: Any) -> None:
        turn = self.gate.admit()
        order = self._order(client_order_id)
        arguments = {
            "id": order.id,
            **reason,
            **({"by_venue": True} if self.actor.is_house else {}),
        }
        self.lines.append(
            journal.Line(order.instrument.listing, CommandKind.CANCEL, arguments, order.id, turn)
        )

    def check_off_book(self, terms: dict[str, Any]) -> None:
        """The checks of a new order, for an offer that the caller stores outside the journal.

        It cannot wait its turn in the journal, so a connection over its throttle is refused.
        """
        self.gate.admit(may_wait=False)
        self.gate.check_change()
        check_prices(terms["instrument"], terms, self.today)
        self._check(terms)
        self._check_limits(OFF_BOOK, terms)
        self.gate.store()

    def commit(self, *, at: datetime | None = None) -> list[int]:
        """The journal ids of the commands queued since the last commit. `at` is for a replay."""
        rows, self._rows, lines, self.lines = self._rows, [], self.lines, []
        if rows:
            sender = [self.participant_id, at or self.now, self.connection_id]
            sql.execute(INSERT_ORDERS, [*sender, sql.records(rows)])
        self.gate.store()
        return journal.append(self.actor, lines, self.gate.settings, at=at)

    def _take(self, terms: dict[str, Any]) -> dict[str, Any]:
        """Check a new order and queue its row. Gives its terms for the engine."""
        name, instrument = terms["client_order_id"], terms["instrument"]
        check_prices(instrument, terms, self.today)
        if name in self._orders:
            detail = _("You have already used the client order id %(name)s.")
            raise Conflict(detail % {"name": quoted(name)}, field="client_order_id")
        self._check(terms)
        key, is_buy, account = next(self._ids), terms["side"] == Side.BUY, terms.get("account")
        row = {**terms, "id": key, **{name: terms[name].pk for name in terms.keys() & REFERENCES}}
        self._check_limits(key, terms)
        controlled = instrument.asset_id if instrument.is_large_lot else instrument.pk
        if account and not is_buy and (controlled, account.investor_id) in self._holders:
            row["holder"] = account.investor_id
        self._orders[name] = Known(key, row.get("account"), self.connection_id, instrument)
        self._rows.append(row)
        sender = {"participant": self.participant_id, "connection": self.connection_id}
        return {"is_buy": is_buy, **_for_the_engine(row), **sender}

    def _check(self, terms: dict[str, Any]) -> None:
        instrument = terms["instrument"]
        if self.actor.participant:
            capture.check_broker(self.actor.participant, "participant")
        if instrument.is_strategy:
            self._strategies.check_tradable(instrument)
        else:
            check_tradable(instrument, self.today)
        check_terms(instrument, terms, self.today, self._iceberg_lots)
        self._take_room(instrument, terms)
        self.gate.check_new(terms)
        if instrument.is_strategy:
            self._strategies.check_order(instrument, terms.get("account"))
        if checks := self._checks(instrument):
            checks.new(terms)
        for field_name in terms.keys() & REFERENCES:
            named = terms[field_name]
            if getattr(named, "participant_id", self.participant_id) != self.participant_id:
                raise Invalid(
                    _("%(name)s is another participant's.") % {"name": named}, field=field_name
                )

        if account := terms.get("account"):
            self._ban(account, instrument)

    def _check_limits(self, key: int, terms: Mapping[str, Any]) -> None:
        instrument, is_buy = terms["instrument"], terms["side"] == Side.BUY
        account_id = account.pk if (account := terms.get("account")) else None
        if exposure := self._exposure(account_id, self._checks(instrument), instrument):
            price = terms.get("price", terms.get("stop_price"))
            self._commit_to(
                exposure,
                account_id,
                key,
                Commitment(instrument, is_buy, 0, price, terms["quantity"]),
            )

    def _take_room(self, instrument: Instrument, terms: Mapping[str, Any]) -> None:
        quantity = terms.get("quantity", 0)
        self._room.take(instrument, quantity, abs(terms.get("price", 0)))
        if instrument.is_strategy:
            self._strategies.check_legs(instrument, quantity, terms.get("price"))

    def _commit_to(
        self, exposure: Exposure, account_id: int | None, key: int, wanted: Commitment
    ) -> None:
        if limit := self._limits.get(account_id or self._capture_id):
            exposure.check(limit, key, wanted)
        if self.gate.means == Means.AUTO_LIQUIDATION:
            quantity = exposure.open_quantity(wanted, key)
            check_reduces_position(account_id, wanted.instrument, wanted.is_buy, quantity)
        if wanted.instrument.kind == InstrumentKind.RIGHT and not wanted.is_buy:
            check_rights_held(account_id, wanted.instrument, exposure.open_quantity(wanted, key))
        if account_id and (checks := self._checks(wanted.instrument)):
            checks.reserve(exposure, account_id, key, wanted)
        exposure.commit(key, wanted)

    def _checks(self, instrument: Instrument) -> OrderChecks | None:
        venue = instrument.listing.venue
        if venue not in self._venue_checks:
            kind = RULEBOOKS[venue].order_checks
            self._venue_checks[venue] = kind(self.now, self.participant_id) if kind else None
        return self._venue_checks[venue]

    def _exposure(
        self, account_id: int | None, checks: OrderChecks | None, instrument: Instrument
    ) -> Exposure | None:
        """None if no limit needs it.

        An order with no account counts against the capture account.
        """
        is_needed = (checks and checks.reserves) or self.gate.means == Means.AUTO_LIQUIDATION
        is_needed = is_needed or instrument.kind == InstrumentKind.RIGHT
        if not self._limits and not is_needed:
            return None
        key = account_id or self._capture_id
        if key not in self._exposures and (is_needed or key in self._limits):
            self._exposures[key] = Exposure(self.participant_id, key, self._capture_id, self.today)
        return self._exposures.get(key)

    @cached_property
    def _limits(self) -> dict[int, ClientLimit]:
        return {limit.account_id: limit for limit in LIMITS.all(self.participant_id)}

    @cached_property
    def _capture_id(self) -> int:
        return Account.objects.get(participant=self.participant_id, type=AccountType.CAPTURE).pk

    @cached_property
    def _holders(self) -> set[tuple[int, int]]:
        return set(HOLDERS())

    def _existing(self, names: Collection[str]) -> dict[str, Known]:
        found = sql.rows(EXISTING, [sql.records(names), self.participant_id])
        if not found:
            return {}
        instruments = Instrument.objects.select_related("listing").defer("listing__engine_state")
        by_id = instruments.in_bulk({row[-1] for row in found})
        return {
            name: Known(key, account, connection, by_id[instrument])
            for name, key, account, connection, instrument in found
        }

    def _order(self, name: str) -> Known:
        order = self._orders.get(name)
        if order is None or (self.actor.confined_to and order.connection_id != self.connection_id):
            raise NotFound(
                _("You have no order with the client order id %(name)s.") % {"name": quoted(name)}
            )
        return order


def _for_the_engine(terms: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: units.to_units(value) if type(value) is Decimal else value
        for name, value in terms.items()
        if name not in NOT_FOR_THE_ENGINE
    }
