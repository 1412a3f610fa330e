import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("custody", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="TradeStatistic",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("venue", models.CharField(max_length=10, verbose_name="venue")),
                ("date", models.DateField(verbose_name="date")),
                ("open", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="open")),
                ("high", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="high")),
                ("low", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="low")),
                (
                    "close",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="last"),
                ),
                (
                    "average",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="average"),
                ),
                ("trades", models.BigIntegerField(verbose_name="trades")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "volume",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="volume"),
                ),
            ],
            options={
                "verbose_name": "day's statistics",
                "verbose_name_plural": "statistics",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("venue", models.CharField(max_length=10, verbose_name="venue")),
                ("number", models.BigIntegerField(verbose_name="number")),
                ("traded_at", models.DateTimeField(verbose_name="time")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("buy_order", models.BigIntegerField(null=True, verbose_name="buy order")),
                ("sell_order", models.BigIntegerField(null=True, verbose_name="sell order")),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "trade",
                "verbose_name_plural": "trades",
            },
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "carteira",
                    models.CharField(
                        choices=[
                            ("2101-6", "2101-6 free"),
                            ("2105-9", "2105-9 margin financing"),
                            ("2194-6", "2194-6 court lien"),
                            ("2201-2", "2201-2 lending cover"),
                            ("2390-6", "2390-6 collateral"),
                            ("2409-0", "2409-0 cash sale cover"),
                            ("2601-8", "2601-8 forward cover"),
                            ("2701-4", "2701-4 option cover"),
                            ("2801-0", "2801-0 on offer for lending"),
                            ("2906-8", "2906-8 participant's control"),
                        ],
                        max_length=6,
                        verbose_name="carteira",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("live", models.BooleanField(default=True, verbose_name="live")),
                ("allocated_at", models.DateTimeField(verbose_name="allocated at")),
                ("due_at", models.DateTimeField(null=True, verbose_name="due at")),
                ("closes_at", models.DateTimeField(verbose_name="allocation closes at")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "came_from",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="came from",
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.obligation",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="allocation.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "allocation",
                "verbose_name_plural": "allocations",
            },
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["instrument", "id"], name="allocation__instrum_b62fc5_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buyer"], name="allocation__buyer_i_0e3343_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["seller"], name="allocation__seller__c5ef93_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("buy_order__isnull", False)),
                fields=["buy_order"],
                name="trade_buy_order",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("sell_order__isnull", False)),
                fields=["sell_order"],
                name="trade_sell_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                fields=("trade_date", "instrument", "venue", "number"), name="one_trade_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gt", 0), ("quantity__gt", 0)), name="trade_positive"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d0b7aa79b20356c90d6876c543f23d1306a3b6da",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d316c",
                    table="allocation_trade",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["trade"], name="allocation__trade_i_bc4bce_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["account"], name="allocation__account_f00f68_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["participant", "id"], name="allocation__partici_4c1993_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)),
                fields=["due_at"],
                name="allocation_due",
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0)), name="allocation_positive"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allocation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="63497ebb46acc1efd542f7f32026a12467a303ae",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_4c18f",
                    table="allocation_allocation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
