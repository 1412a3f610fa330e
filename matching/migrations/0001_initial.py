import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Listing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "venue",
                    models.CharField(choices=[("b3", "B3")], max_length=10, verbose_name="venue"),
                ),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, verbose_name="reference price"
                    ),
                ),
                ("tunnels_enabled", models.BooleanField(verbose_name="tunnels enabled")),
                ("debut", models.BooleanField(verbose_name="debut")),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                ("session_date", models.DateField(verbose_name="session")),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("closed", "Closed")],
                        default="closed",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "last_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="last price"
                    ),
                ),
                ("due_at", models.DateTimeField(null=True, verbose_name="next change")),
                ("sequence", models.BigIntegerField(default=0, verbose_name="sequence")),
                ("engine_state", models.JSONField(default=dict)),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="listing",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "listing",
                "verbose_name_plural": "listings",
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "client_order_id",
                    models.CharField(max_length=64, verbose_name="client order id"),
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
                    "type",
                    models.CharField(
                        choices=[("limit", "Limit"), ("market", "Market")],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "time_in_force",
                    models.CharField(
                        choices=[("day", "Day")], max_length=3, verbose_name="time in force"
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("created_at", models.DateTimeField(verbose_name="entered at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("open", "Open"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                            ("rejected", "Rejected"),
                        ],
                        db_default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("filled_quantity", models.BigIntegerField(db_default=0, verbose_name="filled")),
                ("open_quantity", models.BigIntegerField(db_default=0, verbose_name="open")),
                ("priority", models.BigIntegerField(db_default=0)),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("updated_at", models.DateTimeField(null=True, verbose_name="changed at")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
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
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
            },
        ),
        migrations.CreateModel(
            name="Command",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("new", "New order"),
                            ("amend", "Amendment"),
                            ("cancel", "Cancellation"),
                            ("open_session", "New session"),
                            ("tick", "Timetable"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("arguments", models.JSONField(verbose_name="arguments")),
                ("actor", models.CharField(max_length=64, verbose_name="who")),
                (
                    "recorded_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(),
                        verbose_name="wall time",
                    ),
                ),
                ("sequence", models.BigIntegerField(null=True, verbose_name="sequence")),
                ("at", models.DateTimeField(null=True, verbose_name="market time")),
                ("refusal", models.JSONField(null=True, verbose_name="refusal")),
                (
                    "connection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.connection",
                        verbose_name="connection",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="matching.listing",
                        verbose_name="listing",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="commands",
                        to="matching.order",
                        verbose_name="order",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal command",
                "verbose_name_plural": "journal",
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("sequence", models.BigIntegerField()),
                ("engine_version", models.PositiveSmallIntegerField()),
                ("book", models.JSONField()),
                (
                    "listing",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="matching.listing",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listing",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7203601035ccbbbf2d5fcfd9f951e1aa087f7964",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d69d9",
                    table="matching_listing",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["instrument"], name="order_open"
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                fields=("participant", "client_order_id"), name="one_order_per_client_id"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="order",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1b43f6b244e43c542d1152d28a49fa90401e8940",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_be82f",
                    table="matching_order",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(
                condition=models.Q(("sequence", None)), fields=["id"], name="command_pending"
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(fields=["order"], name="matching_co_order_i_162e03_idx"),
        ),
        migrations.AddConstraint(
            model_name="command",
            constraint=models.UniqueConstraint(
                condition=models.Q(("sequence__isnull", False)),
                fields=("listing", "sequence"),
                name="one_command_per_sequence",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="command",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a42f1a1c5bf122521f4df45605e8840dd00e1ebc",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_28e0f",
                    table="matching_command",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="command",
            trigger=pgtrigger.compiler.Trigger(
                name="final_once_applied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."sequence" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="398c64764594ca36d2071c1c5673a4afa6fb40cb",
                    operation="UPDATE",
                    pgid="pgtrigger_final_once_applied_98c47",
                    table="matching_command",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="snapshot",
            constraint=models.UniqueConstraint(fields=("listing", "sequence"), name="one_snapshot"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="snapshot",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1df396bb095abc66c35947ef529311a22128d691",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a5293",
                    table="matching_snapshot",
                    when="BEFORE",
                ),
            ),
        ),
    ]
