import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("allocation", "0001_initial"),
        ("approvals", "0001_initial"),
        ("positions", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DailySettlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, verbose_name="settlement price"
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "daily settlement",
                "verbose_name_plural": "daily settlements",
            },
        ),
        migrations.CreateModel(
            name="Exercise",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("automatic", models.BooleanField(verbose_name="automatic")),
                ("date", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=15,
                        null=True,
                        verbose_name="underlying's price",
                    ),
                ),
                ("seed", models.BigIntegerField(verbose_name="seed of the draw")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="exercised by",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "exercise",
                "verbose_name_plural": "exercises",
            },
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("covered", models.BooleanField(verbose_name="covered")),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.trade",
                        verbose_name="trade",
                    ),
                ),
                (
                    "exercise",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="derivatives.exercise",
                    ),
                ),
            ],
            options={
                "verbose_name": "assignment",
                "verbose_name_plural": "assignments",
            },
        ),
        migrations.CreateModel(
            name="ExerciseBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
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
                "verbose_name": "exercise block",
                "verbose_name_plural": "exercise blocks",
            },
        ),
        migrations.CreateModel(
            name="ExpiryInstruction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("abstain", "Do not exercise"),
                            ("exercise", "Exercise, even out of the money"),
                        ],
                        max_length=8,
                        verbose_name="action",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Followed"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="given by",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "expiry instruction",
                "verbose_name_plural": "expiry instructions",
            },
        ),
        migrations.CreateModel(
            name="Forward",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(decimal_places=8, max_digits=20, verbose_name="cash price"),
                ),
                (
                    "period_rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate for the period, %"
                    ),
                ),
                (
                    "forward_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, verbose_name="forward price"
                    ),
                ),
                ("date", models.DateField(verbose_name="trade date")),
                ("maturity", models.DateField(verbose_name="maturity")),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="declared as",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("open", "Open"),
                            ("settled", "Settled"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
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
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "buy_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="buyer's account",
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "renews",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="renews",
                    ),
                ),
                (
                    "sell_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="seller's account",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="seller",
                    ),
                ),
                (
                    "trade",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.trade",
                        verbose_name="trade",
                    ),
                ),
            ],
            options={
                "verbose_name": "forward",
                "verbose_name_plural": "forwards",
            },
        ),
        migrations.CreateModel(
            name="ForwardSettlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "timing",
                    models.CharField(
                        choices=[
                            ("one_day", "Early, in one business day"),
                            ("two_days", "Early, in two business days"),
                            ("maturity", "At maturity, directed to a custodian"),
                        ],
                        max_length=10,
                        verbose_name="when",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("date", models.DateField(verbose_name="requested on")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("cancel_requested", "Cancellation requested"),
                            ("rejected", "Discarded"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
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
                    "deposit_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="directed to",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "forward settlement",
                "verbose_name_plural": "forward settlements",
            },
        ),
        migrations.CreateModel(
            name="LinkedPurchase",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "covered_quantity",
                    models.PositiveBigIntegerField(default=0, verbose_name="covered"),
                ),
                (
                    "allocations",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                ("purchased", models.PositiveBigIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("dropped", "Dropped"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                (
                    "deposit_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="deposit account",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "linked purchase",
                "verbose_name_plural": "linked purchases",
            },
        ),
        migrations.CreateModel(
            name="SettlementPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                (
                    "carried",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="adjusted to"
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("entered", "Entered or imported"),
                            ("underlying", "The underlying's, at expiry"),
                            ("close", "The day's close"),
                            ("previous", "The previous one"),
                        ],
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement price",
                "verbose_name_plural": "settlement prices",
            },
        ),
        migrations.CreateModel(
            name="CoverFine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="uncovered")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "fine on an uncovered forward",
                "verbose_name_plural": "fines on uncovered forwards",
                "constraints": [
                    models.UniqueConstraint(fields=("position", "date"), name="one_fine_a_day")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="coverfine",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="288e2781d7045c10d77f9bd25cc83f5b893b04fc",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_39c44",
                    table="derivatives_coverfine",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="coverfine",
            trigger=pgtrigger.compiler.Trigger(
                name="only_postponed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."position_id" IS DISTINCT FROM (NEW."position_id") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="182a5e40740a0d6f28e6413d1900e145ee9057a6",
                    operation="UPDATE",
                    pgid="pgtrigger_only_postponed_fd68c",
                    table="derivatives_coverfine",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dailysettlement",
            index=models.Index(fields=["position"], name="derivatives_positio_bb934c_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b920b2a2a55560b892b7f2ab0ae41b353cae9b3f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_a5ce4",
                    table="derivatives_dailysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dailysettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="only_postponed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."position_id" IS DISTINCT FROM (NEW."position_id") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."price" IS DISTINCT FROM (NEW."price") OR OLD."amount" IS DISTINCT FROM (NEW."amount"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b388e7c78cbd87848b8a049e5035f8786d20d90b",
                    operation="UPDATE",
                    pgid="pgtrigger_only_postponed_89251",
                    table="derivatives_dailysettlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exercise",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a8bc8cee4d120989bbf3cbd42ea2f918e2573ca2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d45ff",
                    table="derivatives_exercise",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exercise",
            trigger=pgtrigger.compiler.Trigger(
                name="only_postponed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."position_id" IS DISTINCT FROM (NEW."position_id") OR OLD."participant_id" IS DISTINCT FROM (NEW."participant_id") OR OLD."quantity" IS DISTINCT FROM (NEW."quantity") OR OLD."automatic" IS DISTINCT FROM (NEW."automatic") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."at" IS DISTINCT FROM (NEW."at") OR OLD."reference_price" IS DISTINCT FROM (NEW."reference_price") OR OLD."seed" IS DISTINCT FROM (NEW."seed"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="bde5f02537fc81c2bd53d878d93064f1affd8a2f",
                    operation="UPDATE",
                    pgid="pgtrigger_only_postponed_bc277",
                    table="derivatives_exercise",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="425ebd7b2bb875b9a487601c29b67e67c2081e2a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f5fc4",
                    table="derivatives_assignment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exerciseblock",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1ef5ff7a902d1be0d467287d6cb256a47d5b4874",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_13ec5",
                    table="derivatives_exerciseblock",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="expiryinstruction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="76675aa6054ac4a0f929c3896eb2ab81fe7b37ce",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b2e0d",
                    table="derivatives_expiryinstruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="forward",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="849f1e79172120e564fe7c4c9e26f93794daa708",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b8b8e",
                    table="derivatives_forward",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="forwardsettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6c646eda9e978f3dd1a21e47a625b65d89dd5725",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_613d2",
                    table="derivatives_forwardsettlement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="linkedpurchase",
            index=models.Index(
                condition=models.Q(("status", "pending")),
                fields=["settlement_date"],
                name="link_pending",
            ),
        ),
        migrations.AddConstraint(
            model_name="settlementprice",
            constraint=models.UniqueConstraint(
                fields=("instrument", "date"), name="one_settlement_price"
            ),
        ),
    ]
