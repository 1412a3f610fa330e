from django.db import migrations

# The ticker and the weights are the trade's, since a corporate action may change the forward's.
RATES = """
    CREATE VIEW derivatives_forwardrate AS
    SELECT min(forward.id) AS id, trade.trade_date AS date, trade.instrument_id,
           forward.maturity - trade.trade_date AS term_days,
           min(period_rate) AS lowest_rate, max(period_rate) AS highest_rate,
           round(coalesce(sum(period_rate * trade.amount) / nullif(sum(trade.amount), 0),
                          avg(period_rate)), 4) AS weighted_rate,
           round(avg(period_rate), 4) AS mean_rate,
           count(*) AS trades, sum(trade.quantity)::bigint AS quantity
    FROM derivatives_forward forward JOIN allocation_trade trade ON trade.id = forward.trade_id
    WHERE trade.cancelled_at IS NULL GROUP BY 2, 3, 4
"""
# The central bank's FX swap has DDI's terms. Each series takes its expiry from its auction.
SWAP = """
    INSERT INTO registry_contract (code, name, quotation, multiplier, currency, index, index_lag,
        tick, round_lot, expiry_day, expires_before, stops_before, final_rate, final_units,
        agricultural, physical)
    VALUES ('SCS', 'Swap cambial', 'rate_360', 0.5, 'USD', 'PTAX', 1, 0.001, 1, 'first_session',
        0, 1, '', 1, false, false)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("derivatives", "0003_forwards_financing"),
        ("registry", "0006_contracts_and_rates"),
    ]

    operations = [
        migrations.RunSQL(RATES, "DROP VIEW derivatives_forwardrate"),
        migrations.RunSQL(SWAP, migrations.RunSQL.noop),
    ]
