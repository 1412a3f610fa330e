import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("approvals", "0002_coded_reasons"),
        ("custody", "0002_watch"),
        ("registry", "0005_delisting_and_erasure"),
        ("settlement", "0003_steps_by_name"),
    ]

    operations = [
        migrations.CreateModel(
            name="BlockedBefore",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("blocked", models.BigIntegerField()),
                (
                    "holding",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.holding",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("holding", "date"), name="blocked_once_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="CashAdjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("manual_debit", "Manual debit"),
                            ("manual_credit", "Manual credit"),
                            ("fee_refund", "Fee refund"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("same_day", models.BooleanField(verbose_name="settles on the day of the request")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("settlement_date", models.DateField(null=True, verbose_name="settles on")),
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
                    "fee",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.obligation",
                        verbose_name="fee refunded",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash adjustment",
                "verbose_name_plural": "cash adjustments",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("amount__gt", 0)), name="adjustment_above_zero"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("fee__isnull", False), ("kind", "fee_refund")),
                            models.Q(
                                models.Q(("kind", "fee_refund"), _negated=True), ("fee", None)
                            ),
                            _connector="OR",
                        ),
                        name="refund_has_fee",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6f6077db34d9bbc0304ecebf75506c84eee4a017",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_6a420",
                    table="settlement_cashadjustment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
