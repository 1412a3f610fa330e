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
        ("approvals", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ObligationChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reader",
                    models.CharField(
                        choices=[
                            ("netting", "Netting"),
                            ("cash", "Cash"),
                            ("contracts", "Contracts"),
                        ],
                        max_length=10,
                    ),
                ),
                ("settlement_date", models.DateField()),
                (
                    "accounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CashBalance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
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
                "verbose_name": "cash balance",
                "verbose_name_plural": "cash balances",
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("blocked", models.BigIntegerField(verbose_name="blocked")),
                (
                    "account",
                    models.ForeignKey(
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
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
                "verbose_name": "holding",
                "verbose_name_plural": "holdings",
            },
        ),
        migrations.CreateModel(
            name="Movement",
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
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("correction", "Correction"),
                            ("transfer", "Between carteiras or accounts"),
                            ("delivery", "Delivery to the house"),
                            ("settlement", "Final settlement"),
                            ("restriction", "Delivery restriction"),
                            ("buy_in", "Cancellation of a buy-in"),
                            ("gross", "Gross settlement"),
                            ("corporate", "Corporate action"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="custody.movement",
                        verbose_name="reverses",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger movement",
                "verbose_name_plural": "ledger movements",
            },
        ),
        migrations.CreateModel(
            name="LedgerCorrection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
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
                    "movement",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.movement",
                        verbose_name="movement",
                    ),
                ),
                (
                    "reverses",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.movement",
                        verbose_name="reverses",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger correction",
                "verbose_name_plural": "ledger corrections",
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "book",
                    models.CharField(
                        choices=[
                            ("account", "Account"),
                            ("house", "Clearing house"),
                            ("outside", "Outside world"),
                        ],
                        max_length=8,
                        verbose_name="book",
                    ),
                ),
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
                        max_length=6,
                        verbose_name="carteira",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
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
                    "asset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "movement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="custody.movement",
                        verbose_name="movement",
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
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
            },
        ),
        migrations.CreateModel(
            name="Deposit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("at", models.DateTimeField(verbose_name="time")),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.movement",
                        verbose_name="movement",
                    ),
                ),
            ],
            options={
                "verbose_name": "deposit",
                "verbose_name_plural": "deposits",
            },
        ),
        migrations.CreateModel(
            name="AssetMove",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "to_carteira",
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
                        verbose_name="to carteira",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "to_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="to account",
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.movement",
                        verbose_name="movement",
                    ),
                ),
            ],
            options={
                "verbose_name": "movement of assets",
                "verbose_name_plural": "movements of assets",
            },
        ),
        migrations.CreateModel(
            name="Obligation",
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
                ("settlement_date", models.DateField(verbose_name="settlement date")),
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
                        max_length=6,
                        verbose_name="carteira",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("cum_quantity", models.BigIntegerField(null=True)),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("source", models.BigIntegerField(null=True, verbose_name="source")),
                (
                    "batch",
                    models.CharField(
                        choices=[
                            ("first", "First attempt"),
                            ("same_day", "Traded that day"),
                            ("changed", "Changed"),
                            ("fail", "Earlier fail"),
                            ("changed_fail", "Earlier fail, changed"),
                        ],
                        db_default="first",
                        max_length=12,
                        verbose_name="batch",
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
                    "asset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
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
                        verbose_name="deposit account",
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
                "verbose_name": "cash entry",
                "verbose_name_plural": "cash entries",
            },
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("at", models.DateTimeField(verbose_name="time")),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.movement",
                        verbose_name="movement",
                    ),
                ),
            ],
            options={
                "verbose_name": "withdrawal",
                "verbose_name_plural": "withdrawals",
            },
        ),
        migrations.CreateModel(
            name="AssetLock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("position", "Covers a position"),
                            ("delivery", "Covers a delivery"),
                            ("loan_offer", "Backs an offer to lend"),
                            ("order", "Covers an order to sell tokens"),
                            ("token_sale", "Tokens sold, until they settle"),
                            ("transfer", "In a wallet transfer"),
                            ("offering", "On offer to the public"),
                        ],
                        max_length=10,
                        verbose_name="purpose",
                    ),
                ),
                ("owner", models.BigIntegerField(verbose_name="for record")),
                ("until", models.DateField(db_index=True, null=True, verbose_name="until")),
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
            ],
            options={
                "verbose_name": "asset lock",
                "verbose_name_plural": "asset locks",
                "indexes": [
                    models.Index(fields=["purpose", "owner"], name="custody_ass_purpose_202910_idx")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assetlock",
            trigger=pgtrigger.compiler.Trigger(
                name="block_inserts",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            UPDATE custody_holding holding SET blocked = blocked + change.quantity\n            FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity\n                  FROM (SELECT account_id, asset_id, carteira, quantity AS quantity FROM new_rows) changes GROUP BY 1, 2, 3) change\n            WHERE (holding.account_id, holding.asset_id, holding.carteira)\n                = (change.account_id, change.asset_id, change.carteira);\n            RETURN NULL;\n        ",
                    hash="c31774591caf2cbd59ee77e016648199bd831958",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_block_inserts_b05c2",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="custody_assetlock",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assetlock",
            trigger=pgtrigger.compiler.Trigger(
                name="block_updates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            UPDATE custody_holding holding SET blocked = blocked + change.quantity\n            FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity\n                  FROM (SELECT account_id, asset_id, carteira, -quantity AS quantity FROM old_rows UNION ALL SELECT account_id, asset_id, carteira, quantity AS quantity FROM new_rows) changes GROUP BY 1, 2, 3) change\n            WHERE (holding.account_id, holding.asset_id, holding.carteira)\n                = (change.account_id, change.asset_id, change.carteira);\n            RETURN NULL;\n        ",
                    hash="bc026c721e3665e793447da4e418e72a7ed729a4",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_block_updates_de83a",
                    referencing="REFERENCING OLD TABLE AS old_rows  NEW TABLE AS new_rows ",
                    table="custody_assetlock",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assetlock",
            trigger=pgtrigger.compiler.Trigger(
                name="block_deletes",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            UPDATE custody_holding holding SET blocked = blocked + change.quantity\n            FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity\n                  FROM (SELECT account_id, asset_id, carteira, -quantity AS quantity FROM old_rows) changes GROUP BY 1, 2, 3) change\n            WHERE (holding.account_id, holding.asset_id, holding.carteira)\n                = (change.account_id, change.asset_id, change.carteira);\n            RETURN NULL;\n        ",
                    hash="a3484ba1e9cef6aafd6c10d210f496e05284de00",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_block_deletes_8e711",
                    referencing="REFERENCING OLD TABLE AS old_rows ",
                    table="custody_assetlock",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.UniqueConstraint(
                fields=("account", "asset", "carteira"), name="one_holding"
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.CheckConstraint(
                condition=models.Q(("blocked__gte", 0), ("quantity__gte", models.F("blocked"))),
                name="holding_not_negative",
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "carteira__in",
                        [
                            "2101-6",
                            "2105-9",
                            "2194-6",
                            "2201-2",
                            "2390-6",
                            "2409-0",
                            "2601-8",
                            "2701-4",
                            "2801-0",
                            "2906-8",
                        ],
                    )
                ),
                name="holding_carteira_known",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="movement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="901dbcde76774534a5ec6c0b690004ea4294908e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a24e4",
                    table="custody_movement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ledgercorrection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="2b4ba3b3e551a3d9815dab4c638bdc2b128e9c27",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8197f",
                    table="custody_ledgercorrection",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["account", "asset"], name="custody_ent_account_1b572c_idx"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount", 0), ("asset__isnull", False)),
                    models.Q(("asset", None), ("carteira", ""), ("quantity", 0)),
                    _connector="OR",
                ),
                name="entry_is_asset_or_cash",
            ),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("account__isnull", False), ("book", "account")),
                    models.Q(("account", None), ("book__in", ["house", "outside"])),
                    _connector="OR",
                ),
                name="entry_account_fits_book",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2859da29d8657f49675838049a4b3fd349f65e8f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_cdf2b",
                    table="custody_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deposit",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d5d1e576e6811201e4581cb6daa817fcc910a2f8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2ceba",
                    table="custody_deposit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assetmove",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0a65bc55f9e8d3d344199e50a9d52ae1c6956338",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c66d1",
                    table="custody_assetmove",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(
                fields=["settlement_date", "account"], name="custody_obl_settlem_70f2ab_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(
                condition=models.Q(("kind__in", ["trade", "premium", "contract"]), _negated=True),
                fields=["kind", "source"],
                name="obligation_source",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="note_inserts",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_obligationchange (reader, settlement_date, accounts)\n            SELECT reader, settlement_date, array_agg(account_id)\n            FROM (SELECT settlement_date, account_id, bool_or(quantity <> 0) AS delivers,\n                         bool_or(kind IN ('premium', 'contract')) AS opens\n                  FROM (SELECT settlement_date, account_id, kind, quantity FROM new_rows) touched WHERE account_id IS NOT NULL GROUP BY 1, 2) changed,\n                 LATERAL (VALUES ('netting', true), ('cash', delivers), ('contracts', opens))\n                     readers (reader, is_concerned)\n            WHERE is_concerned GROUP BY 1, 2;\n            RETURN NULL;\n        ",
                    hash="bc78f899cd6af86f5c9cb2e21730070357bf8057",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_note_inserts_b5d2c",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="custody_obligation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="note_updates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_obligationchange (reader, settlement_date, accounts)\n            SELECT reader, settlement_date, array_agg(account_id)\n            FROM (SELECT settlement_date, account_id, bool_or(quantity <> 0) AS delivers,\n                         bool_or(kind IN ('premium', 'contract')) AS opens\n                  FROM (SELECT settlement_date, account_id, kind, quantity FROM old_rows UNION ALL SELECT settlement_date, account_id, kind, quantity FROM new_rows) touched WHERE account_id IS NOT NULL GROUP BY 1, 2) changed,\n                 LATERAL (VALUES ('netting', true), ('cash', delivers), ('contracts', opens))\n                     readers (reader, is_concerned)\n            WHERE is_concerned GROUP BY 1, 2;\n            RETURN NULL;\n        ",
                    hash="c6808ce47613519e08b7710cd90a84ae8f9d42fa",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_note_updates_83fa5",
                    referencing="REFERENCING OLD TABLE AS old_rows  NEW TABLE AS new_rows ",
                    table="custody_obligation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="note_deletes",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_obligationchange (reader, settlement_date, accounts)\n            SELECT reader, settlement_date, array_agg(account_id)\n            FROM (SELECT settlement_date, account_id, bool_or(quantity <> 0) AS delivers,\n                         bool_or(kind IN ('premium', 'contract')) AS opens\n                  FROM (SELECT settlement_date, account_id, kind, quantity FROM old_rows) touched WHERE account_id IS NOT NULL GROUP BY 1, 2) changed,\n                 LATERAL (VALUES ('netting', true), ('cash', delivers), ('contracts', opens))\n                     readers (reader, is_concerned)\n            WHERE is_concerned GROUP BY 1, 2;\n            RETURN NULL;\n        ",
                    hash="67e6c2d169650371d379df7cde26efa65b38fffa",
                    level="STATEMENT",
                    operation="DELETE",
                    pgid="pgtrigger_note_deletes_20342",
                    referencing="REFERENCING OLD TABLE AS old_rows ",
                    table="custody_obligation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withdrawal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="26b6f2ec685ec3a7fa6946d9c89ef54cc9ce03b9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b13c6",
                    table="custody_withdrawal",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="cashbalance",
            index=models.Index(fields=["carrier", "id"], name="custody_cas_carrier_a249f6_idx"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["carrier", "id"], name="custody_ent_carrier_e30e1b_idx"),
        ),
        migrations.AddIndex(
            model_name="holding",
            index=models.Index(fields=["carrier", "id"], name="custody_hol_carrier_752de6_idx"),
        ),
        migrations.AddIndex(
            model_name="holding",
            index=models.Index(
                fields=["carrier", "account"], name="custody_hol_carrier_75942f_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(fields=["carrier", "id"], name="custody_obl_carrier_cbd8a5_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cashbalance",
            trigger=pgtrigger.compiler.Trigger(
                name="kept_by_entries",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (pg_trigger_depth() = 0)",
                    func='RAISE EXCEPTION \'pgtrigger: Cannot insert or delete or update of "carrier_id", "account_id", "amount" rows from % table\', TG_TABLE_NAME;',
                    hash="d5c323a8e4a1dbc6a10f55b6bde7b8cf719797de",
                    operation='INSERT OR DELETE OR UPDATE OF "carrier_id", "account_id", "amount"',
                    pgid="pgtrigger_kept_by_entries_b7d28",
                    table="custody_cashbalance",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="fill_carrier",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NEW.carrier_id IS NULL AND NEW.account_id IS NOT NULL)",
                    func="\n            SELECT participant_id INTO NEW.carrier_id\n            FROM registry_account WHERE id = NEW.account_id;\n            RETURN NEW;\n        ",
                    hash="5b42b31074d42e182371e25f48dfac4cabe561ff",
                    operation="INSERT",
                    pgid="pgtrigger_fill_carrier_9dc1a",
                    table="custody_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="apply_entries",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n    IF EXISTS (SELECT FROM added GROUP BY movement_id, asset_id\n               HAVING sum(quantity) <> 0 OR sum(amount) <> 0) THEN\n        RAISE check_violation USING MESSAGE = 'the entries of a movement must sum to zero';\n    END IF;\n\n    INSERT INTO custody_holding (account_id, asset_id, carteira, carrier_id, quantity, blocked)\n    SELECT DISTINCT account_id, asset_id, carteira, carrier_id, 0, 0 FROM added\n    WHERE account_id IS NOT NULL AND asset_id IS NOT NULL ORDER BY 1, 2, 3\n    ON CONFLICT DO NOTHING;\n    PERFORM FROM custody_holding\n    WHERE (account_id, asset_id, carteira) IN (SELECT account_id, asset_id, carteira FROM added)\n    ORDER BY account_id, asset_id, carteira FOR NO KEY UPDATE;\n    UPDATE custody_holding holding SET quantity = holding.quantity + change.quantity\n    FROM (SELECT account_id, asset_id, carteira, sum(quantity) AS quantity\n          FROM added GROUP BY 1, 2, 3) change\n    WHERE (holding.account_id, holding.asset_id, holding.carteira)\n        = (change.account_id, change.asset_id, change.carteira);\n\n    INSERT INTO custody_cashbalance AS balance (account_id, carrier_id, amount)\n    SELECT account_id, carrier_id, sum(amount) FROM added\n    WHERE account_id IS NOT NULL AND asset_id IS NULL GROUP BY 1, 2 ORDER BY 1\n    ON CONFLICT (account_id) DO UPDATE SET amount = balance.amount + excluded.amount;\n    RETURN NULL;\n",
                    hash="1adf03b83d266ed63c0bfa1f6a3d7ddd8ae7e40a",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_apply_entries_3ef1e",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="custody_entry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holding",
            trigger=pgtrigger.compiler.Trigger(
                name="kept_by_entries",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (pg_trigger_depth() = 0)",
                    func='RAISE EXCEPTION \'pgtrigger: Cannot insert or delete or update of "carrier_id", "account_id", "asset_id", "carteira", "quantity" rows from % table\', TG_TABLE_NAME;',
                    hash="1c31580ff21082a2d9ea3f7aa89c37200f302a08",
                    operation='INSERT OR DELETE OR UPDATE OF "carrier_id", "account_id", "asset_id", "carteira", "quantity"',
                    pgid="pgtrigger_kept_by_entries_011bb",
                    table="custody_holding",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="obligation",
            trigger=pgtrigger.compiler.Trigger(
                name="fill_carrier",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NEW.carrier_id IS NULL AND NEW.account_id IS NOT NULL)",
                    func="\n            SELECT participant_id INTO NEW.carrier_id\n            FROM registry_account WHERE id = NEW.account_id;\n            RETURN NEW;\n        ",
                    hash="ee0e68f5020a2941b96b452a6c294b7a88128db3",
                    operation="INSERT",
                    pgid="pgtrigger_fill_carrier_26e35",
                    table="custody_obligation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
