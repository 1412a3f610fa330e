"""How options, futures and forwards are margined, covered and transferred."""

from datetime import date, datetime
from typing import Any

from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models.parts import CutOff
from clearing.allocation.models.trades import OFF_PRICE_VENUES, Side
from clearing.custody.models.carteiras import Carteira
from clearing.derivatives.domain import settlement_prices
from clearing.derivatives.models.coverage import LinkedPurchase, LinkState
from clearing.derivatives.models.forwards import ForwardSettlement, SettlementStatus, Timing
from clearing.positions.domain.kinds import Kind, Move, latest_price
from clearing.positions.models.positions import Position
from clearing.positions.rules.coverage import POS_48
from clearing.positions.rules.positions import POS_8
from clearing.positions.rules.transfers import POS_25, POS_26
from clearing.registry.domain.contracts import IS_IN_UNIT_PRICE
from clearing.registry.domain.directory import Directory
from clearing.registry.domain.rates import UNDERLYINGS_CONTRACT, latest_index
from clearing.registry.models.accounts import Account
from clearing.registry.models.instruments import OptionRight
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.timekeeping import clock

MULTIPLIER = "coalesce(instrument.multiplier, 1)"
# Reais for a point of a future, and of an option, at the last rate known.
FUTURE_POINT = f"{MULTIPLIER} * {latest_index('instrument.contract_id', '%(today)s')}"
OPTION_POINT = f"{MULTIPLIER} * {latest_index(UNDERLYINGS_CONTRACT, '%(today)s')}"
TRADED_SINCE = """LATERAL (
    SELECT coalesce(sum(quantity), 0) AS quantity, coalesce(sum(value), 0) AS value
    FROM positions_positionchange WHERE position_id = position.id AND cause = 'trade'
      AND date > coalesce(previous.date, '-infinity')) traded"""
# A future's result if the day ended now, at a price entered for today or else at the last trade.
PRICE_RESULT = f"""(
    SELECT (latest.price * position.quantity - traded.value
            - coalesce(previous.price, latest.price) * (position.quantity - traded.quantity))
           * {FUTURE_POINT} / instrument.quotation_factor
    FROM (SELECT) always
    LEFT JOIN LATERAL (SELECT date, coalesce(carried, price) AS price
                       FROM derivatives_settlementprice
                       WHERE instrument_id = instrument.id ORDER BY date DESC LIMIT 1
    ) previous ON true,
    {TRADED_SINCE},
    LATERAL (SELECT coalesce(
        (SELECT settlement FROM registry_price WHERE instrument_id = instrument.id
           AND date = %(today)s AND date IS DISTINCT FROM previous.date),
        (SELECT price FROM allocation_trade WHERE instrument_id = instrument.id
           AND trade_date > coalesce(previous.date, '-infinity') AND cancelled_at IS NULL
           AND venue NOT IN {OFF_PRICE_VENUES}
         ORDER BY id DESC LIMIT 1), previous.price) AS price) latest)
"""
# The same for a rate future. It is null while a figure is missing.
RATE_RESULT = f"""(
    SELECT (traded.value - previous.price * position.quantity
            + CASE position.quantity WHEN traded.quantity THEN 0
                   ELSE carried * (position.quantity - traded.quantity) END)
           * instrument.multiplier * index
    FROM json_to_recordset(%(marks)s)
        AS previous (id bigint, date date, price numeric, carried numeric, index numeric),
    {TRADED_SINCE} WHERE previous.id = instrument.id)
"""


class Derivative(Kind):
    def check_destination(self, position: Position, change: int, account: Account) -> None:
        side = Side.BUY if change > 0 else Side.SELL
        Eligibility(Directory()).check_one(
            account, position.instrument, side, abs(change), Carteira.FREE
        )

    def check_transfer(self, position: Position, quantity: int, now: datetime) -> datetime | None:
        if (position.maturity or position.instrument.expiry or date.max) <= clock.business_date(
            now
        ):
            raise Refused(
                POS_25,
                _("%(position)s has reached its expiry date.") % {"position": position},
                field="items",
            )
        return None


class Option(Derivative):
    # A holder risks only the premium. A call's writer owes the underlying, a put's the strike.
    exposure = f"""
        (greatest(-position.quantity, 0) - position.covered_quantity) * {OPTION_POINT} * coalesce(
            CASE instrument."right" WHEN 'call' THEN {latest_price("instrument.underlying_id")} END,
            instrument.strike / instrument.quotation_factor)
    """
    next_result = f"""(
        SELECT -sum(value) * {OPTION_POINT} / instrument.quotation_factor
        FROM positions_positionchange WHERE position_id = position.id AND date >= %(today)s)
    """
    cover_carteira = Carteira.OPTION_COVER

    def check_cover(self, position: Position, deposit_account: Account) -> None:
        super().check_cover(position, deposit_account)
        if position.instrument.right != OptionRight.CALL or not position.instrument.is_on_asset:
            raise Refused(
                POS_48,
                _("%(symbol)s is not a call on a cash asset.") % {"symbol": position.instrument},
                field="items",
            )

    def check_transfer(self, position: Position, quantity: int, now: datetime) -> datetime | None:
        series, today = position.instrument, clock.business_date(now)
        is_on_asset = series.is_on_asset or series.underlying is None
        if is_on_asset and quantity % series.round_lot:
            raise Refused(
                POS_26,
                _("%(symbol)s moves in lots of %(lot)d.")
                % {"symbol": series, "lot": series.round_lot},
                field="items",
            )
        if is_on_asset and series.expiry == today:
            return cut_offs.check_limit(
                now, Timetables(now)[today].at[CutOff.EXPIRING_OPTION], POS_25
            )
        return super().check_transfer(position, quantity, now)


class Future(Derivative):
    exposure = f"""
        abs(position.quantity) * {FUTURE_POINT} * coalesce(
            CASE WHEN NOT {IS_IN_UNIT_PRICE} THEN {latest_price("instrument.id")} END,
            position.price / instrument.quotation_factor)
    """
    next_result = f"CASE WHEN {IS_IN_UNIT_PRICE} THEN {RATE_RESULT} ELSE {PRICE_RESULT} END"

    def preview_keys(self, today: date) -> dict[str, Any]:
        return {"marks": sql.records(settlement_prices.of_rate_futures_now(today))}


class ForwardLeg(Derivative):
    exposure = """
        (abs(position.quantity) - position.covered_quantity) * position.price
        / instrument.quotation_factor
    """
    next_result = """(
        SELECT sum(amount) FROM positions_closure WHERE position_id = position.id AND pending)
    """
    cover_carteira = Carteira.FORWARD_COVER
    cover_is_compulsory = True

    def check_transfer(self, position: Position, quantity: int, now: datetime) -> datetime | None:
        if position.contract_number is None:
            raise Refused(
                POS_8,
                _("This forward has no contract number until day end. Allocate it instead."),
                field="items",
            )
        return super().check_transfer(position, quantity, now)

    def keeps_cover(self, move: Move) -> bool:
        return True

    def moved(self, move: Move, arrived: Position) -> None:
        old = move.position
        LinkedPurchase.objects.filter(position=old, status=LinkState.PENDING).update(
            position=arrived
        )
        directions = ForwardSettlement.objects.filter(
            position=old, timing=Timing.MATURITY, status=SettlementStatus.EFFECTIVE
        )
        directions.update(status=SettlementStatus.CANCELLED)
