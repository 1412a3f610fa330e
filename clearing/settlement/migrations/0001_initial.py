import django.db.models.deletion
import django.db.models.expressions
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="SettlementDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=10, unique=True, verbose_name="day")),
                ("date", models.DateField(unique=True, verbose_name="date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("delivered", "Assets delivered"),
                            ("final", "Awaiting payment"),
                            ("settled", "Settled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "delivered_at",
                    models.DateTimeField(null=True, verbose_name="assets delivered at"),
                ),
                ("final_at", models.DateTimeField(null=True, verbose_name="balances final at")),
                ("settled_at", models.DateTimeField(null=True, verbose_name="settled at")),
            ],
            options={
                "verbose_name": "settlement day",
                "verbose_name_plural": "settlement days",
            },
        ),
        migrations.CreateModel(
            name="Instruction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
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
                (
                    "side",
                    models.CharField(
                        choices=[("debit", "Debit"), ("credit", "Credit")],
                        max_length=6,
                        verbose_name="side",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settled_quantity", models.BigIntegerField(db_default=0, verbose_name="settled")),
                ("failed_quantity", models.BigIntegerField(db_default=0, verbose_name="failed")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("to_be_settled", "To be settled"),
                            ("settled", "Settled"),
                            ("partly_settled", "Partly settled"),
                            ("unsettled", "Unsettled"),
                        ],
                        db_default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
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
                    "asset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
            ],
            options={
                "verbose_name": "instruction",
                "verbose_name_plural": "instructions",
                "indexes": [
                    models.Index(fields=["account"], name="settlement__account_7bd52b_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("settlement_date", "account", "asset", "carteira", "side"),
                        name="one_instruction",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("failed_quantity__gte", 0),
                            (
                                "quantity__gte",
                                django.db.models.expressions.CombinedExpression(
                                    models.F("settled_quantity"), "+", models.F("failed_quantity")
                                ),
                            ),
                            ("settled_quantity__gte", 0),
                        ),
                        name="instruction_within_quantity",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="NetBalance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("investor", "Investor"),
                            ("participant", "Participant"),
                            ("member", "Clearing member"),
                        ],
                        max_length=12,
                        verbose_name="level",
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("provisional", "Provisional"),
                            ("final", "Final"),
                            ("settled", "Settled"),
                        ],
                        db_default="provisional",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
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
                "verbose_name": "net balance",
                "verbose_name_plural": "net balances",
                "indexes": [
                    models.Index(fields=["account"], name="settlement__account_6ba255_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("settlement_date", "level", "participant", "account"),
                        name="one_net_balance",
                        nulls_distinct=False,
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("due_at", models.DateTimeField(verbose_name="due at")),
                (
                    "status",
                    models.CharField(
                        choices=[("due", "Due"), ("paid", "Paid")],
                        default="due",
                        max_length=4,
                        verbose_name="status",
                    ),
                ),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid at")),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="clearing member",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("settlement_date", "participant"), name="one_payment"
                    )
                ],
            },
        ),
    ]
