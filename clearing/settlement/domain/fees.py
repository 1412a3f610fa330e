"""Trading and clearing fees, worked out at day end for every trade that has yet to settle.

Cash trades can still be allocated on the day after, so their fees are worked out again then.
"""

from typing import Any

from clearing.allocation.models import TradeStatistic
from clearing.custody.domain import obligations
from clearing.registry.domain import products
from clearing.registry.domain.contracts import FACE, reais_a_point
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Currency, Instrument
from clearing.registry.queries import category_of
from clearing.settlement.models import TradingFee
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import join
from marketops.records import feed

KINDS = "('trading_fee', 'clearing_fee')"

DROP = f"""
    DELETE FROM settlement_feecharge WHERE settlement_date >= %(settles)s AND trade_date <= %(day)s
      -- An earlier day's fee that waited for its rate would not be worked out again.
      AND (trade_date = %(day)s OR instrument_id NOT IN (
        SELECT id FROM registry_instrument WHERE contract_id IS NOT NULL));
    {obligations.withdrawing(f"kind IN {KINDS} AND settlement_date >= %(settles)s")}
"""

# Each side of a day trade counts at that side's average price. A future that is quoted in dollars
# counts at its day's own rate, which capture could not know.
CHARGE = f"""
    WITH traded AS (
        SELECT trade_date, account_id,
               CASE product WHEN 'exercise' THEN instrument_id
                    ELSE {products.TRADED_ASSET_ID} END AS instrument_id, product,
               greatest(max(settlement_date), %(settles)s) AS settles,
               coalesce(sum(quantity) FILTER (WHERE side = 'buy'), 0) AS bought,
               coalesce(sum(quantity) FILTER (WHERE side = 'sell'), 0) AS sold,
               coalesce(sum(reais) FILTER (WHERE side = 'buy'), 0) AS paid,
               coalesce(sum(reais) FILTER (WHERE side = 'sell'), 0) AS received
        FROM allocation_allocation part
        JOIN registry_instrument instrument ON instrument.id = instrument_id
        LEFT JOIN json_to_recordset(%(points)s) AS in_dollars
            (future bigint, point numeric, face numeric)
            ON future = instrument_id,
        LATERAL (SELECT {products.by_product(lambda each: each.fees)} AS product,
                        abs(coalesce(round(coalesce(face, price) * quantity * point, 2), amount))
                            AS reais) priced
        WHERE part.live AND member_of_id IS NULL AND product IS NOT NULL
          AND (future IS NULL OR point IS NOT NULL)
          AND trade_date BETWEEN %(day)s - 30 AND %(day)s
          AND (settlement_date >= %(settles)s OR trade_date = %(day)s)
        GROUP BY 1, 2, 3, 4
    ), sized AS (
        SELECT *, least(bought, sold) AS matched,
               round(least(bought, sold) * (paid / greatest(bought, 1)
                                            + received / greatest(sold, 1)), 2) AS matched_volume,
               sum(paid + received) OVER (PARTITION BY trade_date, account_id, product) AS turnover
        FROM traded
    )
    INSERT INTO settlement_feecharge (trade_date, settlement_date, account_id, instrument_id,
        day_trade, quantity, volume, tariff_id, trading_fee, clearing_fee)
    SELECT trade_date, settles, account_id, instrument_id, is_day_trade, quantity, volume, line.id,
           round(volume * trading_rate / 100 + quantity * unit_fee, 2),
           round(volume * clearing_rate / 100, 2)
    FROM sized JOIN registry_account account ON account.id = account_id
    LEFT JOIN registry_investor investor
        ON investor.id = coalesce(investor_id, undisclosed_investor_id),
    LATERAL (VALUES (true, 2 * matched, matched_volume),
                    (false, bought + sold - 2 * matched, paid + received - matched_volume)
    ) part (is_day_trade, quantity, volume),
    LATERAL (
        SELECT * FROM settlement_tradingfee fee
        WHERE fee.product = sized.product AND valid_from <= trade_date
          AND day_trade <= is_day_trade AND min_volume <= turnover
          AND (fee.category IS NULL OR fee.category =
               coalesce({category_of("account", "investor")}, 'institutional'))
        ORDER BY day_trade DESC, fee.category NULLS LAST, min_volume DESC, valid_from DESC, id DESC
        LIMIT 1) line
    WHERE quantity > 0 ORDER BY trade_date, account_id, instrument_id, is_day_trade
    ON CONFLICT DO NOTHING
"""

OWE = f"""
    WITH owed AS (
        SELECT kind, settlement_date, account_id, instrument_id AS asset_id, -fee AS amount,
            id AS source
        FROM settlement_feecharge,
             LATERAL (VALUES ('trading_fee', trading_fee), ('clearing_fee', clearing_fee))
                 fees (kind, fee)
        WHERE settlement_date >= %(settles)s AND fee <> 0
    )
    {obligations.entering("owed", balanced=True)}
"""

READERS = """
    SELECT participant.id AS reader, %(day)s AS date,
           coalesce(sum(trading_fee + clearing_fee), 0) AS amount,
           '/api/v1/fees.csv?trade_date=' || %(day)s AS file
    FROM access_participant participant
    LEFT JOIN (settlement_feecharge JOIN registry_account account ON account.id = account_id)
        ON participant_id = participant.id AND trade_date = %(day)s
    WHERE roles && '{PNP,PL}' GROUP BY 1 ORDER BY 1
"""


def charge(night: Night) -> int:
    if not TradingFee.objects.exists():
        return 0
    sql.execute(DROP, night.keys)
    count = sql.execute(CHARGE, {**night.keys, "points": sql.records(_in_dollars(night))})
    sql.execute(OWE, night.keys)
    feed.publish_selected(night.now, "fees.file", READERS, night.keys)
    return count


def _in_dollars(night: Night) -> list[dict[str, Any]]:
    """A point's worth in each future in dollars that traded. Without the rate, its fees wait."""
    traded = TradeStatistic.objects.filter(date=night.day).values("instrument")
    futures = Instrument.objects.filter(pk__in=traded, contract__currency=Currency.USD)
    rates, found = Rates(), []
    for future in futures.select_related("contract").order_by("symbol"):
        point = None
        try:
            point = reais_a_point(future, night.day, rates)
        except MissingFigure as missing:
            if TradingFee.objects.filter(product=future.product.fees).exists():
                held = _("The fees on %(symbol)s wait.") % {"symbol": future}
                night.obstacles.append(join([held, missing.detail]))
        face = FACE if future.has_signed_price else None
        found.append({"future": future.pk, "point": point, "face": face})
    return found
