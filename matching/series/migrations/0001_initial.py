from decimal import Decimal

import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0003_roles"),
        ("approvals", "0003_answers_by_the_house"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Pivot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="in force")),
                ("changed_at", models.DateTimeField(verbose_name="changed at")),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "pivot maturity",
                "verbose_name_plural": "pivot maturities",
            },
        ),
        migrations.CreateModel(
            name="SeriesDelisting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "delisted",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=20),
                        size=None,
                        verbose_name="series delisted",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "delisting of idle series",
                "verbose_name_plural": "delistings of idle series",
            },
        ),
        migrations.CreateModel(
            name="SeriesRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("symbol", models.CharField(max_length=20, verbose_name="symbol")),
                (
                    "right",
                    models.CharField(
                        choices=[("call", "Call"), ("put", "Put")],
                        max_length=4,
                        verbose_name="right",
                    ),
                ),
                (
                    "style",
                    models.CharField(
                        choices=[("american", "American"), ("european", "European")],
                        max_length=10,
                        verbose_name="style",
                    ),
                ),
                (
                    "strike",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="strike"),
                ),
                ("expiry", models.DateField(verbose_name="expiry")),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="reference price"
                    ),
                ),
                ("same_day", models.BooleanField(verbose_name="to trade today")),
                ("is_named", models.BooleanField(default=False)),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "committee",
                    models.TextField(blank=True, verbose_name="why the risk committee decides"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "listed",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=20),
                        default=list,
                        size=None,
                        verbose_name="series listed",
                    ),
                ),
                ("trades_from", models.DateTimeField(null=True, verbose_name="trades from")),
                ("notice_at", models.DateTimeField(null=True)),
                (
                    "approval",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="approvals.approval",
                        verbose_name="approval",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "series request",
                "verbose_name_plural": "series requests",
            },
        ),
        migrations.CreateModel(
            name="Volatility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "volatility",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="volatility, % a year"
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="interest rate, % a year",
                    ),
                ),
                (
                    "relative_shocks",
                    models.BooleanField(
                        default=True, verbose_name="shocks are a percentage of the volatility"
                    ),
                ),
                (
                    "auction_down",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("20"),
                        max_digits=8,
                        verbose_name="auction shock, down",
                    ),
                ),
                (
                    "auction_up",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("20"),
                        max_digits=8,
                        verbose_name="auction shock, up",
                    ),
                ),
                (
                    "rejection_down",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("50"),
                        max_digits=8,
                        verbose_name="rejection shock, down",
                    ),
                ),
                (
                    "rejection_up",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("50"),
                        max_digits=8,
                        verbose_name="rejection shock, up",
                    ),
                ),
                (
                    "auction_band",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.05"),
                        max_digits=15,
                        verbose_name="minimum auction band",
                    ),
                ),
                (
                    "rejection_band",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.10"),
                        max_digits=15,
                        verbose_name="minimum rejection band",
                    ),
                ),
                (
                    "interval_seconds",
                    models.PositiveIntegerField(
                        default=300, verbose_name="seconds of the underlying's low and high"
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="in force")),
                ("changed_at", models.DateTimeField(verbose_name="changed at")),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "volatility",
                "verbose_name_plural": "volatilities",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pivot",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="034aebffd9cdb59bc4c8cefb03903fd17bd91dbb",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_89cea",
                    table="series_pivot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seriesdelisting",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d5034f91bb8f4f6fc7a4c6d5d6b8a6e090a18834",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5f2b7",
                    table="series_seriesdelisting",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="seriesrequest",
            index=models.Index(
                condition=models.Q(("notice_at__isnull", False)),
                fields=["notice_at"],
                name="series_notice_due",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seriesrequest",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="783c134e3cff80ab32f80d7a609633d455e183dc",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_a83df",
                    table="series_seriesrequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volatility",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3046ea7a9aa3b3d92aef29d8bdf4fbccebd05280",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c7bfb",
                    table="series_volatility",
                    when="BEFORE",
                ),
            ),
        ),
    ]
