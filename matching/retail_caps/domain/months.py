"""Each broker's caps and usage in a month, and its report when the month ends."""

from datetime import date, datetime, timedelta
from typing import Any

from clearing.registry.domain.products import CONTRACT_KINDS, listed
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import percent, values_on, whole_number
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.models import Venue
from matching.retail_caps.domain import flows
from matching.retail_caps.models import RlpCap

PARAMETERS = {
    "of_derivative": percent(
        "rlp.derivative_percent", _("RLP's cap in a derivative, % of the market's volume"), "15"
    ),
    "of_retail": percent(
        "rlp.cash_retail_percent", _("RLP's cap in an asset, % of the broker's retail flow"), "30"
    ),
    "of_market": percent(
        "rlp.cash_market_percent", _("RLP's cap in an asset, % of the market's volume"), "15"
    ),
}
FEW_TRADES = whole_number(
    "rlp.few_trades",
    _("RLP's excess in an asset is waived below this many retail trades in the month"),
    50,
    least=0,
    most=10**6,
)

# The products, each month's flows in them, and the brokers that offer RLP in them.
COMMON = f"""
    product AS MATERIALIZED (
        SELECT instrument.id AS instrument_id, coalesce(contract.code, symbol) AS product,
            kind IN {listed(CONTRACT_KINDS)} AS derivative, expiry, delisted_on
        FROM matching_listing JOIN registry_instrument instrument ON instrument.id = instrument_id
        LEFT JOIN registry_contract contract ON contract.id = instrument.contract_id
    ), flow AS NOT MATERIALIZED (
        SELECT * FROM retail_caps_retailflow JOIN product USING (instrument_id)
    ), offered AS (
        SELECT participant_id, product, derivative
        FROM (SELECT participant_id, instrument_id FROM retail_rlpaccount
              UNION
              SELECT participant_id, instrument_id FROM retail_rlpappointment
              WHERE started_at IS NOT NULL
                AND coalesce(ended_at, 'infinity') >= %(begins)s) either
        JOIN product USING (instrument_id)
        WHERE coalesce(least(expiry, delisted_on), %(month)s) >= %(month)s
        GROUP BY 1, 2, 3
    )
"""
# Retail's share goes by sides: two for each trade, less those of the RLP orders. With no share to
# go by, the cap is the lowest that any share could give.
STORE_CAPS = f"""
    WITH {COMMON}, owed AS (
        SELECT participant_id, product, derivative, carried_out AS carried_in
        FROM retail_caps_rlpcap WHERE month = %(previous)s AND carried_out > 0
    ), capped AS (
        TABLE offered UNION SELECT participant_id, product, derivative FROM owed
    ), market AS MATERIALIZED (
        SELECT product, trade_date AS date, sum(quantity) AS quantity
        FROM allocation_tradesubtotal JOIN product USING (instrument_id)
        WHERE venue = '{Venue.B3}' AND trade_date >= %(previous)s AND trade_date < %(following)s
          AND product IN (SELECT product FROM capped)
        GROUP BY 1, 2
    ), share AS (
        SELECT product, avg(100 * coalesce(retail, 0) / (2 * quantity - coalesce(rlp, 0))) AS share
        FROM market LEFT JOIN (
            SELECT product, date, sum(quantity) AS retail, sum(rlp_quantity) AS rlp FROM flow
            WHERE derivative AND date >= %(previous)s AND date < %(month)s GROUP BY 1, 2
        ) daily USING (product, date)
        WHERE date < %(month)s GROUP BY 1
    ), own AS (
        SELECT participant_id, product, sum(trades) AS trades, sum(quantity) AS retail,
            sum(rlp_quantity) AS rlp, bool_and(had_rlp_order) AS kept_up
        FROM flow WHERE date >= %(month)s AND date < %(following)s GROUP BY 1, 2
    ), figures AS (
        SELECT capped.*, coalesce(trades, 0) AS trades, coalesce(retail, 0) AS retail,
            coalesce(rlp, 0) AS rlp, coalesce(whole, 0) AS whole, kept_up,
            CASE WHEN derivative THEN nullif(share, 0) END AS share,
            coalesce(carried_in, 0) AS carried_in
        FROM capped
        LEFT JOIN owed USING (participant_id, product, derivative)
        LEFT JOIN own USING (participant_id, product)
        LEFT JOIN share USING (product)
        LEFT JOIN (SELECT product, sum(quantity) AS whole FROM market WHERE date >= %(month)s
                   GROUP BY 1) this_month USING (product)
    )
    INSERT INTO retail_caps_rlpcap AS stored (month, participant_id, product, derivative,
        retail_trades, retail_quantity, rlp_quantity, market_quantity, retail_share, base_cap,
        carried_in, cap, usage, excess, waived, carried_out, final)
    SELECT %(month)s, participant_id, product, derivative, trades, retail, rlp, whole, share,
        base_cap, carried_in, cap, usage, excess, waived,
        greatest(carried_in - base_cap, 0) + CASE WHEN waived THEN 0 ELSE excess END, %(final)s
    FROM figures,
    LATERAL (SELECT coalesce(trunc(100 * rlp / nullif(retail, 0), 1), 0) AS usage,
        -- Rounded first, so that a share such as a third does not cost a decimal.
        trunc(round(CASE
            WHEN derivative THEN least(100 * %(of_derivative)s / coalesce(share, 100), 100)
            ELSE least(%(of_retail)s, %(of_market)s * whole / nullif(retail, 0))
        END, 9), 1) AS base_cap) shares,
    LATERAL (SELECT greatest(base_cap - carried_in, 0) AS cap) less_repayment,
    LATERAL (SELECT greatest(usage - cap, 0) AS excess) beyond,
    LATERAL (SELECT excess > 0 AND NOT derivative AND trades < %(few)s AND kept_up AS waived) waiver
    ON CONFLICT ON CONSTRAINT one_rlp_cap DO UPDATE
    SET (retail_trades, retail_quantity, rlp_quantity, market_quantity, retail_share, base_cap,
         carried_in, cap, usage, excess, waived, carried_out, final)
      = (excluded.retail_trades, excluded.retail_quantity, excluded.rlp_quantity,
         excluded.market_quantity, excluded.retail_share, excluded.base_cap, excluded.carried_in,
         excluded.cap, excluded.usage, excluded.excess, excluded.waived, excluded.carried_out,
         excluded.final)
    WHERE NOT stored.final
    RETURNING participant_id AS reader, id, month, product, cap, usage, carried_out
"""
# A client is an investor, whatever its accounts. An order that named no account is no one's.
PUBLISH = f"""
    WITH {COMMON}, client AS (
        SELECT flow.participant_id, coalesce(investor_id, -account_id) AS client,
            sum(rlp_amount) AS volume, sum(rlp_orders) AS orders, sum(rlp_quantity) AS quantity,
            sum(improved_orders) AS improved_orders, sum(improved_quantity) AS improved_quantity
        FROM flow LEFT JOIN registry_account account ON account.id = account_id
        WHERE date >= %(month)s AND date < %(following)s GROUP BY 1, 2
    ), published AS (
        INSERT INTO retail_caps_rlpreport (month, participant_id, products, volume, orders,
            quantity, served_percent, clients_benefited, improved_orders, improved_quantity,
            published_at)
        SELECT %(month)s, participant_id, products, coalesce(sum(volume), 0),
            coalesce(sum(orders), 0), coalesce(sum(quantity), 0),
            trunc(100.0 * count(client) FILTER (WHERE orders > 0) / greatest(count(client), 1), 1),
            count(client) FILTER (WHERE improved_orders > 0), coalesce(sum(improved_orders), 0),
            coalesce(sum(improved_quantity), 0), %(now)s
        FROM (SELECT participant_id, array_agg(product ORDER BY product) AS products
              FROM offered GROUP BY 1) broker
        LEFT JOIN client USING (participant_id)
        GROUP BY participant_id, products
        ON CONFLICT DO NOTHING RETURNING id, month, participant_id
    )
    SELECT published.id, month, code AS participant
    FROM published JOIN access_participant broker ON broker.id = participant_id ORDER BY 1
"""


def bring_up_to_date(night: Night) -> int:
    """The month's last session ends it, and opens the next, whose caps apply in the morning."""
    count = flows.add_up(night.day)
    month, next_day = night.day.replace(day=1), calendars.exchange().shift(night.day, 1)
    # A month whose last session became a holiday has not been ended.
    earlier = RlpCap.objects.filter(month=_previous(month), final=False)
    if earlier.exists():
        _end(_keys(_previous(month), month - timedelta(days=1)), night.now)
    if next_day < _following(month):
        return count + _update(_keys(month, night.day))
    _end(_keys(month, night.day), night.now)
    return count + _update(_keys(_following(month), next_day))


def _update(keys: dict[str, Any]) -> int:
    return sql.execute(STORE_CAPS, {**keys, "final": False})


def _end(keys: dict[str, Any], now: datetime) -> None:
    caps = sql.named_rows(STORE_CAPS, {**keys, "final": True})
    feed.publish_all(now, [feed.Event("rlp_cap.final", row.pop("reader"), row) for row in caps])
    reports = sql.named_rows(PUBLISH, {**keys, "now": now})
    news = [feed.Event("rlp_report.published", None, row) for row in reports]
    feed.publish_all(now, news, public=True)


def _keys(month: date, day: date) -> dict[str, Any]:
    """With the parameters that are in force on that day."""
    values = values_on(day)
    return {
        **{"month": month, "previous": _previous(month), "following": _following(month)},
        **{name: values[parameter] for name, parameter in PARAMETERS.items()},
        "begins": clock.instant(month),
        "few": values[FEW_TRADES],
    }


def _previous(month: date) -> date:
    return (month - timedelta(days=1)).replace(day=1)


def _following(month: date) -> date:
    return (month + timedelta(days=31)).replace(day=1)
