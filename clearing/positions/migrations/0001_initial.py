import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("approvals", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CoverageRequest",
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
                            ("cover", "Cover"),
                            ("withdraw", "Withdraw cover"),
                            ("swap", "Move cover to other positions"),
                        ],
                        max_length=10,
                        verbose_name="action",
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
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="requested at")),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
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
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "deposit_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="deposit account",
                    ),
                ),
            ],
            options={
                "verbose_name": "coverage request",
                "verbose_name_plural": "coverage requests",
            },
        ),
        migrations.CreateModel(
            name="DailyPosition",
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
                            ("cash", "Cash"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("loan", "Loan"),
                            ("fail", "Failed delivery"),
                            ("buy_in", "Buy-in"),
                        ],
                        max_length=8,
                        verbose_name="kind",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("covered_quantity", models.BigIntegerField(db_default=0, verbose_name="covered")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price"
                    ),
                ),
                ("contract_number", models.BigIntegerField(null=True, verbose_name="contract")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                ("settlement_date", models.DateField(null=True, verbose_name="settles on")),
                (
                    "carteira",
                    models.CharField(
                        blank=True,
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
                        db_default="",
                        max_length=6,
                        verbose_name="carteira",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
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
                    "deposit_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="directed to",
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
                    "carrier",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "position at day end",
                "verbose_name_plural": "positions at day end",
            },
        ),
        migrations.CreateModel(
            name="MarginCall",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "required",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="margin"),
                ),
                (
                    "collateral",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="collateral"),
                ),
                (
                    "called",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="called"),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="to pay"),
                ),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settles on")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("due", "In the final balance"),
                            ("paid", "Paid"),
                            ("dropped", "Covered by collateral"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "margin call",
                "verbose_name_plural": "margin calls",
            },
        ),
        migrations.CreateModel(
            name="MemberChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("accepted", "Accepted"),
                            ("effective", "Effective"),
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
                    "clearing_member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="new member",
                    ),
                ),
                (
                    "old_member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="present member",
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
            ],
            options={
                "verbose_name": "change of clearing member",
                "verbose_name_plural": "changes of clearing member",
            },
        ),
        migrations.CreateModel(
            name="Position",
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
                            ("cash", "Cash"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("loan", "Loan"),
                            ("fail", "Failed delivery"),
                            ("buy_in", "Buy-in"),
                        ],
                        max_length=8,
                        verbose_name="kind",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("covered_quantity", models.BigIntegerField(db_default=0, verbose_name="covered")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price"
                    ),
                ),
                ("contract_number", models.BigIntegerField(null=True, verbose_name="contract")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                ("settlement_date", models.DateField(null=True, verbose_name="settles on")),
                (
                    "carteira",
                    models.CharField(
                        blank=True,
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
                        db_default="",
                        max_length=6,
                        verbose_name="carteira",
                    ),
                ),
                ("contract", models.BigIntegerField(db_default=0)),
                ("leg", models.SmallIntegerField(db_default=0)),
                (
                    "committed_quantity",
                    models.BigIntegerField(db_default=0, verbose_name="committed"),
                ),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="amount"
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
                    "deposit_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="directed to",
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
                    "carrier",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "position",
                "verbose_name_plural": "positions",
            },
        ),
        migrations.CreateModel(
            name="CoverageItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("gives_way", models.BooleanField()),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="positions.coveragerequest",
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
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Closure",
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
                            ("trade", "Trade"),
                            ("premium", "Option premium"),
                            ("contract", "Trade with no cash of its own"),
                            ("daily_settlement", "Daily settlement of a future"),
                            ("exercise", "Option exercise"),
                            ("forward", "Forward settlement"),
                            ("loan_opening", "Delivery of a loan"),
                            ("loan_return", "Return of a loan"),
                            ("lending_remuneration", "Lender's remuneration"),
                            ("lending_fee", "Lending fee"),
                            ("income_tax", "Income tax withheld"),
                            ("collateral", "Cash collateral"),
                            ("margin_call", "Margin call"),
                            ("fail", "Failed delivery"),
                            ("fine", "Fine"),
                            ("compensation", "Compensation"),
                            ("buy_in", "Buy-in"),
                            ("trading_fee", "Trading fee"),
                            ("clearing_fee", "Clearing fee"),
                            ("corporate_action", "Corporate action"),
                            ("corporate_delivery", "Delivery of what a corporate action gave"),
                            ("withdrawn", "Delivery taken elsewhere"),
                            ("redirected", "Delivery brought here"),
                        ],
                        max_length=24,
                        verbose_name="kind",
                    ),
                ),
                (
                    "request",
                    models.BigIntegerField(db_index=True, null=True, verbose_name="request"),
                ),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("pending", models.BooleanField(db_default=True, verbose_name="pending")),
                (
                    "deposit_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                "verbose_name": "contract delivery",
                "verbose_name_plural": "contract deliveries",
            },
        ),
        migrations.CreateModel(
            name="PositionChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("trade", "Trades and allocations"),
                            ("transfer", "Transfer"),
                            ("exercise", "Exercise"),
                            ("settlement", "Settlement"),
                            ("expiry", "Expiry"),
                            ("renewal", "Renewal"),
                            ("cancellation", "Cancellation"),
                            ("take_over", "Take-over"),
                            ("fail", "Failed delivery"),
                            ("corporate", "Corporate action"),
                            ("postponement", "Settlement postponed"),
                        ],
                        max_length=12,
                        verbose_name="cause",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="recorded at")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("source", models.BigIntegerField(null=True, verbose_name="source")),
                ("value", models.DecimalField(decimal_places=6, max_digits=40, null=True)),
                ("settlement_date", models.DateField(null=True)),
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
                "verbose_name": "position change",
                "verbose_name_plural": "position changes",
            },
        ),
        migrations.CreateModel(
            name="RiskTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "margin_rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="margin rate, %"
                    ),
                ),
                (
                    "haircut",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="haircut, %"
                    ),
                ),
                (
                    "position_limit",
                    models.BigIntegerField(null=True, verbose_name="most for one holder"),
                ),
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
                "verbose_name": "risk terms",
                "verbose_name_plural": "risk terms",
            },
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("awaiting_approval", "Awaiting approval"),
                            ("effective", "Effective"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("lapsed", "Lapsed"),
                            ("reversed", "Reversed"),
                        ],
                        default="requested",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("lapses_at", models.DateTimeField(verbose_name="lapses after")),
                (
                    "passes_execution",
                    models.BooleanField(
                        default=False, verbose_name="the destination becomes executor"
                    ),
                ),
                (
                    "changes_holder",
                    models.BooleanField(null=True, verbose_name="changes the holder"),
                ),
                (
                    "grounds",
                    models.CharField(
                        choices=[
                            ("reorganisation", "Corporate reorganisation"),
                            ("wrong_allocation", "Correction of a wrong allocation"),
                            ("default", "A defaulting investor"),
                        ],
                        max_length=20,
                        null=True,
                        verbose_name="grounds",
                    ),
                ),
                ("documents_due_at", models.DateTimeField(verbose_name="documents due at")),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="from account",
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
                        verbose_name="loans' new deposit account",
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="to account",
                    ),
                ),
                (
                    "to_participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="to participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "transfer",
                "verbose_name_plural": "transfers",
            },
        ),
        migrations.CreateModel(
            name="CollateralMove",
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
                            ("deposit", "Deposit"),
                            ("withdraw", "Withdrawal"),
                            ("transfer", "With a transfer"),
                            ("margin_call", "A margin call, paid"),
                        ],
                        max_length=12,
                        verbose_name="action",
                    ),
                ),
                ("quantity", models.BigIntegerField(null=True, verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="amount"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "settlement_date",
                    models.DateField(db_index=True, null=True, verbose_name="settles on"),
                ),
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
                    "asset",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collateral",
                        to="positions.transfer",
                        verbose_name="transfer",
                    ),
                ),
            ],
            options={
                "verbose_name": "collateral movement",
                "verbose_name_plural": "collateral",
            },
        ),
        migrations.CreateModel(
            name="TransferDocument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("size", models.PositiveIntegerField(verbose_name="bytes")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("at", models.DateTimeField(verbose_name="sent at")),
                ("content", models.BinaryField()),
                (
                    "transfer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="positions.transfer",
                        verbose_name="transfer",
                    ),
                ),
            ],
            options={
                "verbose_name": "transfer document",
                "verbose_name_plural": "transfer documents",
            },
        ),
        migrations.CreateModel(
            name="TransferItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("is_short", models.BooleanField()),
                ("before", models.JSONField(default=dict)),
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
                    "to_position",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="to position",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="positions.transfer",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="coveragerequest",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="2542db50b00cff6f8d2a6ffa2845b5be13dea67d",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_658e6",
                    table="positions_coveragerequest",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dailyposition",
            index=models.Index(fields=["date", "account"], name="positions_d_date_2164d3_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="margincall",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a2e00de6acf1028ae121f83b07692c917ffac43c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_df905",
                    table="positions_margincall",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="memberchange",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="fb98379ad120c593179ec207af246701e19c6448",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c4018",
                    table="positions_memberchange",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(fields=["account"], name="positions_p_account_745376_idx"),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(
                condition=models.Q(("settlement_date", None)),
                fields=["instrument"],
                name="position_series",
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(
                condition=models.Q(("contract__gt", 0)),
                fields=["kind", "contract"],
                name="position_contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(
                condition=models.Q(("settlement_date", None)),
                fields=("account", "instrument", "kind", "contract", "leg"),
                name="one_open_position",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.UniqueConstraint(
                condition=models.Q(("settlement_date__isnull", False)),
                fields=(
                    "settlement_date",
                    "account",
                    "instrument",
                    "kind",
                    "deposit_account",
                    "carteira",
                ),
                name="one_settling_position",
                nulls_distinct=False,
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("covered_quantity", 0),
                    models.Q(
                        ("covered_quantity__gt", 0),
                        (
                            "covered_quantity__lte",
                            django.db.models.expressions.CombinedExpression(
                                models.F("quantity"), "*", models.Value(-1)
                            ),
                        ),
                    ),
                    _connector="OR",
                ),
                name="covered_within_short",
            ),
        ),
        migrations.AddConstraint(
            model_name="position",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("committed_quantity", 0),
                    models.Q(
                        ("committed_quantity__gt", 0),
                        (
                            "committed_quantity__lte",
                            django.db.models.expressions.CombinedExpression(
                                models.F("quantity"), "*", models.F("leg")
                            ),
                        ),
                    ),
                    _connector="OR",
                ),
                name="committed_within_leg",
            ),
        ),
        migrations.AddIndex(
            model_name="closure",
            index=models.Index(
                condition=models.Q(("pending", True)),
                fields=["settlement_date"],
                name="closure_pending",
            ),
        ),
        migrations.AddIndex(
            model_name="positionchange",
            index=models.Index(fields=["position", "date"], name="positions_p_positio_9597da_idx"),
        ),
        migrations.AddIndex(
            model_name="positionchange",
            index=models.Index(fields=["date"], name="positions_p_date_528d63_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="positionchange",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9f63146a6b9ffd077c08afee9370755eb9cb2c38",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9a33e",
                    table="positions_positionchange",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transfer",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ce4cb833c2bd58233d72a8ae6aa4e0741dab3091",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_362d9",
                    table="positions_transfer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transferdocument",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="40a107e5b43b660ab5606d8b60ff3cddbe7cce74",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_115bb",
                    table="positions_transferdocument",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="open_never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."settlement_date" IS NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f995db4e8aa5494f35c4cb59497532c1d90f5680",
                    operation="DELETE",
                    pgid="pgtrigger_open_never_deleted_12276",
                    table="positions_position",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="dailyposition",
            index=models.Index(fields=["carrier", "id"], name="positions_d_carrier_681a12_idx"),
        ),
        migrations.AddIndex(
            model_name="dailyposition",
            index=models.Index(
                condition=models.Q(("deposit_account__isnull", False)),
                fields=["id"],
                name="daily_directed",
            ),
        ),
        migrations.AddIndex(
            model_name="dailyposition",
            index=models.Index(
                condition=models.Q(("kind__in", ["option", "future", "forward"])),
                fields=["date", "instrument"],
                name="daily_open_interest",
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(fields=["carrier", "id"], name="positions_p_carrier_7deabb_idx"),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(
                fields=["carrier", "account"], name="positions_p_carrier_48046b_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(
                condition=models.Q(("deposit_account__isnull", False)),
                fields=["id"],
                name="position_directed",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="position",
            trigger=pgtrigger.compiler.Trigger(
                name="fill_carrier",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NEW.carrier_id IS NULL AND NEW.account_id IS NOT NULL)",
                    func="\n            SELECT participant_id INTO NEW.carrier_id\n            FROM registry_account WHERE id = NEW.account_id;\n            RETURN NEW;\n        ",
                    hash="cda1fde69fd100d61c45b81296191e8bea23e0c6",
                    operation="INSERT",
                    pgid="pgtrigger_fill_carrier_ca764",
                    table="positions_position",
                    when="BEFORE",
                ),
            ),
        ),
    ]
