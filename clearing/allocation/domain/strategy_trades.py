"""Booking a strategy's trade as its legs, and undoing it: all of them, or none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import count
from typing import NamedTuple

from clearing.allocation.domain import capture
from clearing.allocation.domain.capture import Execution
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import CorrectionKind, StrategyTrade, Trade, TradeCorrection
from clearing.allocation.models.statistics import STRATEGY_VENUE
from clearing.allocation.rules import capture as rules
from clearing.registry.rules import MKT_58
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.records import feed
from marketops.warnings import warn

LAST_NUMBERS = Prepared(f"""
    SELECT day, instrument, (
        SELECT coalesce(max(number), 0) FROM allocation_trade
        WHERE (trade_date, instrument_id, venue) = (day, instrument, '{STRATEGY_VENUE}'))
    FROM json_to_recordset(%s) AS wanted (day date, instrument bigint)
""")
FLAG_LEGS = Prepared(f"""
    UPDATE allocation_trade trade SET strategy_trade_id = leg.whole, implied = leg.implied
    FROM json_to_recordset(%s)
        AS leg (day date, instrument bigint, number bigint, whole bigint, implied boolean)
    WHERE (trade_date, instrument_id, venue, trade.number)
        = (day, instrument, '{STRATEGY_VENUE}', leg.number)
    RETURNING leg.whole, trade.id, buyer_id, seller_id
""")
SIDES = ("buy", "sell")


class Made(NamedTuple):
    """The legs' numbers are given here. The caller holds the listings of their instruments."""

    trade: StrategyTrade
    symbol: str
    legs: list[Execution]


def book(now: datetime, made: Sequence[Made]) -> None:
    if not made:
        return
    StrategyTrade.objects.bulk_create(each.trade for each in made)
    numbers, executions, flags = _numbers(made), [], []
    for (trade, _symbol, _legs), legs in zip(made, _in_fit_accounts(now, made), strict=True):
        for leg in legs:
            number = next(numbers[trade.trade_date, leg.instrument_id])
            executions.append(leg._replace(number=number))
            key = {"day": trade.trade_date, "instrument": leg.instrument_id, "number": number}
            flags.append({**key, "whole": trade.pk, "implied": trade.implied})
    capture.capture(now, executions)
    _publish(now, made, sql.rows(FLAG_LEGS, [sql.records(flags)]))


def _numbers(made: Sequence[Made]) -> dict[tuple[date, int], Iterator[int]]:
    keys = {(each.trade.trade_date, leg.instrument_id) for each in made for leg in each.legs}
    wanted = sql.records({"day": day, "instrument": key} for day, key in keys)
    return {(day, key): count(last + 1) for day, key, last in sql.rows(LAST_NUMBERS, [wanted])}


def _in_fit_accounts(now: datetime, made: Sequence[Made]) -> Iterator[list[Execution]]:
    """If an order's account cannot take one of its legs, all of them go to the error account."""
    work = UnitOfWork(now)
    every = [leg for each in made for leg in each.legs]
    work.directory.load({key for leg in every for key in (leg.buy_account_id, leg.sell_account_id)})
    traded = sql.array({leg.instrument_id for leg in every})
    instruments = {each.pk: each for each in capture.INSTRUMENTS.all(traded)}
    for trade, symbol, legs in made:
        rows = [leg._asdict() for leg in legs]
        for side, order in zip(SIDES, (trade.buy_order, trade.sell_order), strict=True):
            own = [(row, it) for row in rows for it in SIDES if row[f"{it}_order"] == order]
            if not own or not (key := own[0][0][f"{own[0][1]}_account_id"]):
                continue
            account = work.directory[key]
            causes = (
                capture.why_ineligible(
                    work, account, instruments[row["instrument_id"]], it,
                    row["quantity"], row[f"{it}_access"],
                )
                for row, it in own
            )  # fmt: skip
            if cause := next(filter(None, causes), ""):
                error_account = work.directory.error_account(account.participant_id).pk
                for row, it in own:
                    row[f"{it}_account_id"] = error_account
                data = {"instrument": symbol, "number": trade.number, "side": side}
                data |= {"account": account.code, "rule": rules.ALC_2.id, "detail": cause}
                feed.publish(now, "capture.diverted", account.participant_id, data)
        yield [Execution(**row) for row in rows]


def _publish(now: datetime, made: Sequence[Made], legs: Sequence[tuple[int, ...]]) -> None:
    """The market hears of the trade without its parties, and each broker of its own legs."""
    own: dict[tuple[int, int], list[int]] = defaultdict(list)
    for whole, key, *brokers in sorted(legs):
        for broker in sorted(set(brokers)):
            own[whole, broker].append(key)
    about = {
        trade.pk: {
            "strategy_trade": trade.pk,
            "instrument": symbol,
            "price": trade.price,
            "quantity": trade.quantity,
            "implied": trade.implied,
        }
        for trade, symbol, _legs in made
    }
    news = (feed.Event("strategy.traded", None, data) for data in about.values())
    feed.publish_all(now, news, public=True)
    feed.publish_all(
        now,
        [
            feed.Event("strategy.legs_booked", broker, {**about[whole], "trades": keys})
            for (whole, broker), keys in own.items()
        ],
    )


def with_other_legs(correction: TradeCorrection, trades: Sequence[Trade]) -> Sequence[Trade]:
    """A request to cancel a leg is for its whole strategy trade. No other request takes one."""
    wholes = {trade.strategy_trade_id for trade in trades} - {None}
    if not wholes:
        return trades
    if correction.kind not in (CorrectionKind.CANCEL, CorrectionKind.GRAVE_ERROR):
        detail = _(
            "This is a leg of a strategy trade, which can only be cancelled, and as a whole."
        )
        raise Refused(MKT_58, detail, field="trades")
    others = Trade.objects.filter(strategy_trade__in=wholes).exclude(
        pk__in=[trade.pk for trade in trades]
    )
    if others:
        detail = _("A strategy trade is cancelled as a whole, so this request is for all its legs.")
        warn(MKT_58, detail)
    return [*trades, *others]


def mark_cancelled(now: datetime, legs: Sequence[Trade]) -> None:
    if wholes := {leg.strategy_trade_id for leg in legs if leg.strategy_trade_id}:
        StrategyTrade.objects.filter(pk__in=wholes).update(cancelled_at=now)
