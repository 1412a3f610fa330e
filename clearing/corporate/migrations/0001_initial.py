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
        ("lending", "0001_initial"),
        ("positions", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Basket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("lot", models.PositiveIntegerField(verbose_name="standard lot")),
                (
                    "cash",
                    models.DecimalField(
                        decimal_places=12, max_digits=24, verbose_name="cash for each unit"
                    ),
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
                "verbose_name": "basket",
                "verbose_name_plural": "baskets",
            },
        ),
        migrations.CreateModel(
            name="Component",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("weight", models.CharField(max_length=200, verbose_name="for each unit")),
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
                    "basket",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="components",
                        to="corporate.basket",
                        verbose_name="basket",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="CorporateAction",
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
                            ("dividend", "Dividend"),
                            ("interest_on_capital", "Interest on capital"),
                            ("income", "Income"),
                            ("bonus", "Bonus issue"),
                            ("split", "Split"),
                            ("reverse_split", "Reverse split"),
                            ("merger", "Merger"),
                            ("spin_off", "Spin-off"),
                            ("subscription", "Subscription rights"),
                            ("redemption", "Redemption"),
                            ("conversion", "Voluntary conversion"),
                            ("priority_offer", "Priority offer"),
                            ("tender_offer", "Tender offer that ends trading"),
                            ("bankruptcy", "Bankruptcy"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("last_cum_date", models.DateField(db_index=True, verbose_name="last cum date")),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=12, max_digits=24, null=True, verbose_name="amount"
                    ),
                ),
                ("factor", models.CharField(max_length=48, null=True, verbose_name="factor")),
                ("payment_date", models.DateField(null=True, verbose_name="payment date")),
                (
                    "rounds",
                    models.BooleanField(
                        default=False, verbose_name="quantities are rounded, not cut"
                    ),
                ),
                (
                    "fraction_price",
                    models.DecimalField(
                        decimal_places=8,
                        max_digits=20,
                        null=True,
                        verbose_name="price of fractions",
                    ),
                ),
                (
                    "cum_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="cum price"
                    ),
                ),
                (
                    "ex_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="ex price"
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price"
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="rate"
                    ),
                ),
                (
                    "subscribed_ratio",
                    models.CharField(
                        max_length=48, null=True, verbose_name="that asset's own ratio"
                    ),
                ),
                ("date", models.DateField(null=True, verbose_name="subscription or auction date")),
                ("first_cut_off", models.DateField(null=True, verbose_name="earlier cut-off date")),
                (
                    "elections_close",
                    models.DateField(null=True, verbose_name="last day for elections"),
                ),
                ("minimum", models.BigIntegerField(null=True, verbose_name="conversion minimum")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("approved", "Approved"),
                            ("applied", "Applied"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("past", "Past: for the record"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("unpaid_at", models.DateTimeField(null=True, verbose_name="found unpaid at")),
                ("ratified_on", models.DateField(null=True, verbose_name="ratified on")),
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
                    "receipt",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="receipt",
                    ),
                ),
                (
                    "subscribes",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset subscribed",
                    ),
                ),
            ],
            options={
                "verbose_name": "corporate action",
                "verbose_name_plural": "corporate actions",
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "subject",
                    models.CharField(
                        choices=[
                            ("holding", "Holding"),
                            ("trade", "Unsettled trades"),
                            ("price", "Reference price"),
                            ("order", "Resting order"),
                            ("series", "Series"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("loan", "Loan"),
                            ("reimbursement", "Reimbursement on a loan"),
                            ("loan_offer", "Loan offer"),
                            ("fail", "Fail"),
                            ("buy_in", "Buy-in"),
                            ("basket", "Basket"),
                        ],
                        max_length=16,
                        verbose_name="what",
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
                        null=True,
                        verbose_name="carteira",
                    ),
                ),
                ("record", models.BigIntegerField(null=True, verbose_name="record")),
                ("traded_for", models.DateField(null=True, verbose_name="trades that settle on")),
                (
                    "quantity_before",
                    models.BigIntegerField(null=True, verbose_name="quantity before"),
                ),
                (
                    "quantity_after",
                    models.BigIntegerField(null=True, verbose_name="quantity after"),
                ),
                (
                    "fraction",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="fraction"
                    ),
                ),
                (
                    "price_before",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price before"
                    ),
                ),
                (
                    "price_after",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price after"
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settlement_date", models.DateField(null=True, verbose_name="settles on")),
                ("by_issuer", models.BooleanField(verbose_name="depends on the issuer's payment")),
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
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="corporate.corporateaction",
                        verbose_name="event",
                    ),
                ),
            ],
            options={
                "verbose_name": "adjustment",
                "verbose_name_plural": "adjustments",
            },
        ),
        migrations.CreateModel(
            name="CreditAssignment",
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
                    "adjustment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="corporate.adjustment",
                        verbose_name="reimbursement",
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
                    "to_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="to account",
                    ),
                ),
            ],
            options={
                "verbose_name": "assignment of a reimbursement",
                "verbose_name_plural": "assignments of reimbursements",
            },
        ),
        migrations.CreateModel(
            name="Election",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("held", models.BigIntegerField(verbose_name="held")),
                ("entitled", models.BigIntegerField(verbose_name="entitled to")),
                ("returned", models.BigIntegerField(default=0, verbose_name="rights returned")),
                ("quantity", models.BigIntegerField(default=0, verbose_name="requested")),
                (
                    "limit",
                    models.DecimalField(
                        decimal_places=8,
                        max_digits=20,
                        null=True,
                        verbose_name="highest price, or lowest rate",
                    ),
                ),
                (
                    "leftovers",
                    models.BooleanField(default=False, verbose_name="joins leftover rounds"),
                ),
                (
                    "retraction",
                    models.CharField(
                        choices=[("none", "None"), ("partial", "Partial"), ("total", "Total")],
                        default="none",
                        max_length=8,
                        verbose_name="retraction",
                    ),
                ),
                ("requested_on", models.DateField(null=True, verbose_name="requested on")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("requested", "Requested"),
                            ("subscribed", "Subscribed, until ratification"),
                            ("done", "Done"),
                            ("lapsed", "Lapsed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                (
                    "contracts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        default=list,
                        size=None,
                        verbose_name="loans made",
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
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="elections",
                        to="corporate.corporateaction",
                        verbose_name="event",
                    ),
                ),
                (
                    "loan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lending.loan",
                        verbose_name="loan",
                    ),
                ),
                (
                    "position",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.position",
                        verbose_name="forward",
                    ),
                ),
            ],
            options={
                "verbose_name": "election",
                "verbose_name_plural": "elections",
            },
        ),
        migrations.CreateModel(
            name="Override",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "value",
                    models.DecimalField(decimal_places=8, max_digits=20, verbose_name="value"),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="overrides",
                        to="corporate.corporateaction",
                        verbose_name="event",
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
                "verbose_name": "override",
                "verbose_name_plural": "overrides",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Proceeds",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("factor", models.CharField(max_length=48, verbose_name="factor")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price"
                    ),
                ),
                ("eligible", models.BooleanField(default=True, verbose_name="may carry contracts")),
                ("in_unit", models.PositiveIntegerField(null=True, verbose_name="in one unit")),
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
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="corporate.corporateaction",
                        verbose_name="event",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ReimbursementStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="from")),
                ("last_day", models.DateField(verbose_name="to")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "medium",
                    models.CharField(
                        choices=[
                            ("electronic", "Electronic"),
                            ("printed", "Printed"),
                            ("both", "Electronic and printed"),
                        ],
                        max_length=10,
                        verbose_name="sent as",
                    ),
                ),
                (
                    "investor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="investor",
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
                "verbose_name": "reimbursement statement",
                "verbose_name_plural": "reimbursement statements",
            },
        ),
        migrations.CreateModel(
            name="Stage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("main", "Holdings, trades and contracts are adjusted"),
                            ("late_allocations", "The last cum trades reach their final accounts"),
                            ("end", "Contracts end in cash"),
                            ("last_fails", "Fails and buy-ins end in cash"),
                            ("rights_paid", "Lenders are paid for their rights"),
                            ("receipts", "Loans of receipts open"),
                            ("offer", "Lenders' priority requests settle"),
                        ],
                        max_length=20,
                        verbose_name="step",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("done_at", models.DateTimeField(null=True, verbose_name="done at")),
                ("obstacle", models.TextField(blank=True, verbose_name="what stops it")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stages",
                        to="corporate.corporateaction",
                        verbose_name="event",
                    ),
                ),
            ],
            options={
                "verbose_name": "step of a corporate action",
                "verbose_name_plural": "steps of corporate actions",
                "ordering": ["date", "id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="basket",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b160d88702e303adb33a3a16083cd24bee7948ab",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b0cd7",
                    table="corporate_basket",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="corporateaction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="5ec0019066ba84be83fccd1671eb8f3830d9c0be",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_6459d",
                    table="corporate_corporateaction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="adjustment",
            index=models.Index(fields=["account", "event"], name="corporate_a_account_325092_idx"),
        ),
        migrations.AddIndex(
            model_name="adjustment",
            index=models.Index(
                condition=models.Q(("subject", "reimbursement")),
                fields=["settlement_date"],
                name="reimbursement_paid",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="80cd86b3ee53534edf12de76edb6a6861032f8b6",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_1b488",
                    table="corporate_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="adjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="only_postponed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."event_id" IS DISTINCT FROM (NEW."event_id") OR OLD."at" IS DISTINCT FROM (NEW."at") OR OLD."subject" IS DISTINCT FROM (NEW."subject") OR OLD."account_id" IS DISTINCT FROM (NEW."account_id") OR OLD."instrument_id" IS DISTINCT FROM (NEW."instrument_id") OR OLD."carteira" IS DISTINCT FROM (NEW."carteira") OR OLD."record" IS DISTINCT FROM (NEW."record") OR OLD."traded_for" IS DISTINCT FROM (NEW."traded_for") OR OLD."quantity_before" IS DISTINCT FROM (NEW."quantity_before") OR OLD."quantity_after" IS DISTINCT FROM (NEW."quantity_after") OR OLD."fraction" IS DISTINCT FROM (NEW."fraction") OR OLD."price_before" IS DISTINCT FROM (NEW."price_before") OR OLD."price_after" IS DISTINCT FROM (NEW."price_after") OR OLD."amount" IS DISTINCT FROM (NEW."amount") OR OLD."by_issuer" IS DISTINCT FROM (NEW."by_issuer"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="14d0272bb0272adfb7fe4018e6dbc63860cb5800",
                    operation="UPDATE",
                    pgid="pgtrigger_only_postponed_e7bd3",
                    table="corporate_adjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="creditassignment",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a0bcf524bc12031dea48a7518cc208e79ba15c9d",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_918cf",
                    table="corporate_creditassignment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="election",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="6f96c2958a7b7b9200996b44ab7a7b18fd6ebed3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_c760d",
                    table="corporate_election",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="override",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8db71dd2296fc4a5fb7d1efa979fa9d973139eff",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_89702",
                    table="corporate_override",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="reimbursementstatement",
            constraint=models.UniqueConstraint(
                fields=("participant", "investor", "last_day"), name="one_reimbursement_statement"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reimbursementstatement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5e45834b535b9e60922e2587ff6d9d7782aba794",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_eadbd",
                    table="corporate_reimbursementstatement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="stage",
            index=models.Index(
                condition=models.Q(("done_at", None)), fields=["date"], name="stage_to_come"
            ),
        ),
    ]
