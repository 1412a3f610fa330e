from django.db import migrations

VIEW = """
    CREATE VIEW allocation_tradestatistic AS
    SELECT min(id) AS id, instrument_id, venue, trade_date AS date,
           (min(ARRAY[number, price]))[2] AS open, max(price) AS high, min(price) AS low,
           (max(ARRAY[number, price]))[2] AS close,
           trunc(sum(price * quantity) / sum(quantity), 6) AS average,
           count(*) AS trades, sum(quantity)::bigint AS quantity, sum(amount) AS volume
    FROM allocation_trade WHERE cancelled_at IS NULL
    GROUP BY trade_date, instrument_id, venue
"""


class Migration(migrations.Migration):
    dependencies = [("allocation", "0001_initial")]
    operations = [migrations.RunSQL(VIEW, "DROP VIEW allocation_tradestatistic")]
