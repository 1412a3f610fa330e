import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

VIEW = """
    CREATE VIEW allocation_tradestatistic AS
    SELECT min(first_trade) AS id, instrument_id, venue, trade_date AS date,
           (min(earliest))[2] AS open, max(high) AS high, min(low) AS low,
           (max(latest))[2] AS close, trunc(sum(notional) / sum(quantity), 6) AS average,
           sum(trades)::bigint AS trades, sum(quantity)::bigint AS quantity,
           round(sum(volume), 2) AS volume
    FROM allocation_tradesubtotal GROUP BY trade_date, instrument_id, venue
"""


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="TradeSubtotal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("trade_date", models.DateField()),
                ("venue", models.CharField(max_length=10)),
                ("first_trade", models.BigIntegerField()),
                (
                    "earliest",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DecimalField(decimal_places=6, max_digits=40), size=None
                    ),
                ),
                (
                    "latest",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DecimalField(decimal_places=6, max_digits=40), size=None
                    ),
                ),
                ("high", models.DecimalField(decimal_places=6, max_digits=15)),
                ("low", models.DecimalField(decimal_places=6, max_digits=15)),
                ("notional", models.DecimalField(decimal_places=6, max_digits=40)),
                ("trades", models.BigIntegerField()),
                ("quantity", models.BigIntegerField()),
                ("volume", models.DecimalField(decimal_places=6, max_digits=40)),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="add_up",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n    INSERT INTO allocation_tradesubtotal (trade_date, instrument_id, venue, first_trade, earliest, latest, high, low,\n        notional, trades, quantity, volume)\n    SELECT trade_date, instrument_id, venue, min(id), min(ARRAY[number, price]), max(ARRAY[number, price]), max(price),\n        min(price), sum(price * quantity), count(*), sum(quantity), sum(amount)\n    FROM new_rows WHERE cancelled_at IS NULL GROUP BY trade_date, instrument_id, venue\n; RETURN NULL;",
                    hash="56246e799a0b5bca317a732a982e40333ce8b2c8",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_add_up_215b1",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="allocation_trade",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="add_up_again",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF EXISTS (SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM old_rows EXCEPT SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM new_rows) THEN\n                PERFORM pg_advisory_xact_lock(5066508, 0);\n                \n    WITH changed AS (\n        SELECT trade_date, instrument_id, venue FROM (\n            (SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM old_rows EXCEPT SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM new_rows) UNION ALL\n            (SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM new_rows EXCEPT SELECT trade_date, instrument_id, venue, number, price, quantity, amount, cancelled_at FROM old_rows)) either\n        GROUP BY trade_date, instrument_id, venue\n    ), outdated AS (\n        DELETE FROM allocation_tradesubtotal WHERE (trade_date, instrument_id, venue) IN (TABLE changed)\n    ) \n    INSERT INTO allocation_tradesubtotal (trade_date, instrument_id, venue, first_trade, earliest, latest, high, low,\n        notional, trades, quantity, volume)\n    SELECT trade_date, instrument_id, venue, min(id), min(ARRAY[number, price]), max(ARRAY[number, price]), max(price),\n        min(price), sum(price * quantity), count(*), sum(quantity), sum(amount)\n    FROM changed JOIN allocation_trade USING (trade_date, instrument_id, venue) WHERE cancelled_at IS NULL GROUP BY trade_date, instrument_id, venue\n\n;\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e19ddeac231c6f88257d93720b226fe4faf58e22",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_add_up_again_e5de1",
                    referencing="REFERENCING OLD TABLE AS old_rows  NEW TABLE AS new_rows ",
                    table="allocation_trade",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="tradesubtotal",
            name="instrument",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
            ),
        ),
        migrations.AddIndex(
            model_name="tradesubtotal",
            index=models.Index(fields=["trade_date", "instrument"], name="subtotal_day"),
        ),
        migrations.RunSQL(VIEW, "DROP VIEW allocation_tradestatistic"),
    ]
