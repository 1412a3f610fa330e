from decimal import Decimal

import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.comparison
import django.db.models.lookups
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
            name="Bank",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=10, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("stopped_at", models.DateTimeField(null=True, verbose_name="stopped at")),
            ],
            options={
                "verbose_name": "settlement bank",
                "verbose_name_plural": "settlement banks",
            },
        ),
        migrations.CreateModel(
            name="BankClient",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "verbose_name": "bank's client",
                "verbose_name_plural": "banks' clients",
            },
        ),
        migrations.CreateModel(
            name="BankDelay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("minutes", models.PositiveIntegerField(null=True, verbose_name="minutes late")),
            ],
            options={
                "verbose_name": "rehearsed delay",
                "verbose_name_plural": "rehearsed delays",
            },
        ),
        migrations.CreateModel(
            name="BilateralNet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("to_be_netted", "To be netted"),
                            ("netted", "In a bilateral net"),
                            ("awaiting_delivery", "Awaiting delivery"),
                            ("awaiting_payment", "Awaiting payment"),
                            ("confirmed", "Confirmed by the bank"),
                            ("disputed", "Disputed by the bank"),
                            ("settled", "Settled"),
                            ("unsettled", "Unsettled"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                (
                    "message",
                    models.CharField(blank=True, max_length=8, verbose_name="last message"),
                ),
                (
                    "returned",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=28,
                        verbose_name="returned",
                    ),
                ),
                ("expected_at", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                "verbose_name": "bilateral net",
                "verbose_name_plural": "bilateral nets",
            },
        ),
        migrations.CreateModel(
            name="BuyIn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("open_quantity", models.PositiveBigIntegerField(verbose_name="open")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("executed", "Executed"),
                            ("cancelled", "Cancelled"),
                            ("reversed", "Reversed"),
                            ("adjusted", "Replaced in a corporate action"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "debtor_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, verbose_name="debtor's price"
                    ),
                ),
                (
                    "creditor_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, verbose_name="creditor's price"
                    ),
                ),
                ("issued_on", models.DateField(verbose_name="issued on")),
                ("buy_by", models.DateField(verbose_name="buy or cancel by")),
                ("notify_by", models.DateField(verbose_name="notify by")),
                ("reverses_on", models.DateField(verbose_name="reversed on")),
                (
                    "reversal_price",
                    models.DecimalField(
                        decimal_places=8,
                        max_digits=20,
                        null=True,
                        verbose_name="house's reversal price",
                    ),
                ),
                (
                    "reversal_expenses",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=28,
                        verbose_name="costs to refund on reversal",
                    ),
                ),
            ],
            options={
                "verbose_name": "buy-in",
                "verbose_name_plural": "buy-ins",
            },
        ),
        migrations.CreateModel(
            name="BuyInCancellation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("at", models.DateTimeField(verbose_name="requested at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("delivered", "Asset delivered"),
                            ("effective", "Effective"),
                            ("settled", "Settled"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="requested",
                        max_length=10,
                        verbose_name="status",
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
                        verbose_name="delivered from",
                    ),
                ),
            ],
            options={
                "verbose_name": "cancellation of a buy-in",
                "verbose_name_plural": "cancellations of buy-ins",
            },
        ),
        migrations.CreateModel(
            name="BuyInOutcome",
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
                            ("open", "Open"),
                            ("executed", "Executed"),
                            ("cancelled", "Cancelled"),
                            ("reversed", "Reversed"),
                            ("adjusted", "Replaced in a corporate action"),
                        ],
                        max_length=10,
                        verbose_name="outcome",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, null=True, verbose_name="price"
                    ),
                ),
                (
                    "expenses",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=28,
                        verbose_name="expenses",
                    ),
                ),
                (
                    "creditor_amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="creditor's amount"
                    ),
                ),
                (
                    "debtor_amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="debtor's amount"
                    ),
                ),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settles on")),
                ("purchases", models.JSONField(default=dict, verbose_name="trades")),
            ],
            options={
                "verbose_name": "buy-in outcome",
                "verbose_name_plural": "buy-in outcomes",
            },
        ),
        migrations.CreateModel(
            name="CyclicOptOut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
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
            ],
            options={
                "verbose_name": "opt-out from cyclic runs",
                "verbose_name_plural": "opt-outs from cyclic runs",
            },
        ),
        migrations.CreateModel(
            name="Defaulter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("listed_on", models.DateField(verbose_name="listed on")),
                ("expires_on", models.DateField(verbose_name="expires on")),
                ("removed_on", models.DateField(null=True, verbose_name="removed on")),
            ],
            options={
                "verbose_name": "defaulter",
                "verbose_name_plural": "defaulters",
            },
        ),
        migrations.CreateModel(
            name="DefaultNotice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail")),
                ("since", models.DateField(verbose_name="in default since")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("segment", models.CharField(max_length=64, verbose_name="segment")),
                (
                    "indemnity",
                    models.CharField(max_length=200, verbose_name="signed indemnity's reference"),
                ),
                (
                    "guarantor",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="guarantor that paid"
                    ),
                ),
                (
                    "guarantor_statement",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="guarantor's statement"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("notified", "Notified"),
                            ("closed", "Paid in time"),
                            ("listed", "Listed"),
                            ("removed", "Removed"),
                        ],
                        default="notified",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("filed_on", models.DateField(verbose_name="filed on")),
                ("pay_by", models.DateField(null=True, verbose_name="pay by")),
            ],
            options={
                "verbose_name": "notice of default",
                "verbose_name_plural": "notices of default",
            },
        ),
        migrations.CreateModel(
            name="DeliveryFail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="failed on")),
                (
                    "side",
                    models.CharField(
                        choices=[("debit", "Debit"), ("credit", "Credit")],
                        max_length=6,
                        verbose_name="side",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, verbose_name="average price"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("delivered", "Delivered"),
                            ("bought_in", "Went to a buy-in"),
                            ("reversed", "Ended in cash"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("retried_on", models.DateField(null=True, verbose_name="tried again on")),
                (
                    "retry_quantity",
                    models.PositiveBigIntegerField(default=0, verbose_name="failed again"),
                ),
                ("fined_quantity", models.PositiveBigIntegerField(default=0)),
                ("fined_retry_quantity", models.PositiveBigIntegerField(default=0)),
                (
                    "nature",
                    models.CharField(
                        choices=[
                            ("third_party", "Caused by another's fail"),
                            ("undeclared", "Awaits a declaration"),
                            ("declared", "Declared"),
                            ("refused", "Declaration refused"),
                            ("operational", "Operational"),
                            ("non_operational", "Not operational"),
                        ],
                        max_length=16,
                        null=True,
                        verbose_name="nature",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("delivered_next_day", "Delivered on the next morning"),
                            ("wrong_investor", "A sale or a loan went to the wrong investor"),
                            ("wrong_deposit_account", "The wrong deposit account was named"),
                            ("index_arbitrage", "Index future arbitrage, with no lending offers"),
                            ("etf_arbitrage", "ETF arbitrage, with no lending offers"),
                            ("adr_arbitrage", "ADR arbitrage"),
                            ("bdr_arbitrage", "BDR arbitrage"),
                            ("market_making", "Accredited market making"),
                            ("delta_hedging", "An option market maker's hedge"),
                            ("recalled_loan", "A loan was recalled in time"),
                            ("exercised_call", "An uncovered call was exercised"),
                            ("reverse_split", "A reverse split at short notice"),
                        ],
                        max_length=24,
                        null=True,
                        verbose_name="ground",
                    ),
                ),
                ("evidence", models.CharField(blank=True, max_length=200, verbose_name="evidence")),
                (
                    "follow_on",
                    models.BooleanField(default=False, verbose_name="cured with follow-on shares"),
                ),
                (
                    "decide_by",
                    models.DateField(db_index=True, null=True, verbose_name="to be decided by"),
                ),
                ("in_review", models.BooleanField(default=False)),
            ],
            options={
                "verbose_name": "fail",
                "verbose_name_plural": "fails",
            },
        ),
        migrations.CreateModel(
            name="FeeCharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settles on")),
                ("day_trade", models.BooleanField(verbose_name="day trade")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "volume",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="volume"),
                ),
                (
                    "trading_fee",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="trading fee"
                    ),
                ),
                (
                    "clearing_fee",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="clearing fee"
                    ),
                ),
            ],
            options={
                "verbose_name": "fee",
                "verbose_name_plural": "fees",
            },
        ),
        migrations.CreateModel(
            name="Fine",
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
                            ("late_payment", "Late payment"),
                            ("minimum", "Minimum, for a fail"),
                            ("additional", "Additional, for a fail"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("repeat", models.PositiveSmallIntegerField(default=0, verbose_name="repeat")),
                (
                    "base",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="value fined"
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(decimal_places=4, max_digits=12, verbose_name="rate, %"),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settlement_date", models.DateField(db_index=True, verbose_name="settles on")),
            ],
            options={
                "verbose_name": "fine",
                "verbose_name_plural": "fines",
            },
        ),
        migrations.CreateModel(
            name="GrossTrade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("to_be_netted", "To be netted"),
                            ("netted", "In a bilateral net"),
                            ("awaiting_delivery", "Awaiting delivery"),
                            ("awaiting_payment", "Awaiting payment"),
                            ("confirmed", "Confirmed by the bank"),
                            ("disputed", "Disputed by the bank"),
                            ("settled", "Settled"),
                            ("unsettled", "Unsettled"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                (
                    "message",
                    models.CharField(blank=True, max_length=8, verbose_name="last message"),
                ),
                (
                    "returned",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=28,
                        verbose_name="returned",
                    ),
                ),
                ("expected_at", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("quantity", models.PositiveBigIntegerField(null=True, verbose_name="quantity")),
                (
                    "reference",
                    models.CharField(blank=True, max_length=64, verbose_name="reference"),
                ),
                ("allocate_by", models.DateTimeField(verbose_name="allocate by")),
            ],
            options={
                "verbose_name": "gross trade",
                "verbose_name_plural": "gross trades",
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
                    "authorised_quantity",
                    models.BigIntegerField(null=True, verbose_name="authorised"),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("debit", "Debit"), ("credit", "Credit")],
                        max_length=6,
                        verbose_name="side",
                    ),
                ),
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
                        max_length=12,
                        verbose_name="batch",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settled_quantity", models.BigIntegerField(db_default=0, verbose_name="settled")),
                ("offset_quantity", models.BigIntegerField(db_default=0, verbose_name="offset")),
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
                "verbose_name": "instruction",
                "verbose_name_plural": "instructions",
            },
        ),
        migrations.CreateModel(
            name="LateAnswer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "late answer",
                "verbose_name_plural": "late answers",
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
                    "direct_amount",
                    models.DecimalField(
                        db_default=0,
                        decimal_places=2,
                        max_digits=28,
                        verbose_name="settled directly",
                    ),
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
            ],
            options={
                "verbose_name": "net balance",
                "verbose_name_plural": "net balances",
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
                ("expected_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("due", "Due"),
                            ("paid", "Paid"),
                            ("defaulted", "Unpaid at the close"),
                        ],
                        default="due",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("paid_at", models.DateTimeField(null=True, verbose_name="paid at")),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
            },
        ),
        migrations.CreateModel(
            name="Restriction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "settlement_date",
                    models.DateField(db_index=True, verbose_name="settlement date"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("lifted", "Lifted"),
                            ("enforced", "Enforced"),
                        ],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery restriction",
                "verbose_name_plural": "delivery restrictions",
            },
        ),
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
                ("closed_at", models.DateTimeField(null=True, verbose_name="closed at")),
                ("progress", models.PositiveSmallIntegerField(default=0)),
                (
                    "postponed_to",
                    models.DateTimeField(null=True, verbose_name="creditors' window postponed to"),
                ),
            ],
            options={
                "verbose_name": "settlement day",
                "verbose_name_plural": "settlement days",
            },
        ),
        migrations.CreateModel(
            name="SpecialAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_used_on", models.DateField(verbose_name="last used on")),
                ("closes_on", models.DateField(null=True, verbose_name="closed from")),
            ],
            options={
                "verbose_name": "special settlement account",
                "verbose_name_plural": "special settlement accounts",
            },
        ),
        migrations.CreateModel(
            name="SpecialPayment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("settlement_date", models.DateField(verbose_name="settlement date")),
                (
                    "deposited",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=28,
                        verbose_name="deposited",
                    ),
                ),
                ("vetoed", models.BooleanField(default=False, verbose_name="credit vetoed")),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="settled directly"
                    ),
                ),
                (
                    "returned",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="returned"
                    ),
                ),
            ],
            options={
                "verbose_name": "special account's day",
                "verbose_name_plural": "special accounts' days",
            },
        ),
        migrations.CreateModel(
            name="Stop",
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
                            ("holiday", "Extraordinary holiday"),
                            ("house_outage", "Outage of the house"),
                            ("str_outage", "Outage of the central bank's payment system"),
                        ],
                        max_length=12,
                        verbose_name="cause",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("business_days", models.PositiveSmallIntegerField(verbose_name="business days")),
                ("resumes_on", models.DateField(verbose_name="resumes on")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("moves", models.JSONField(verbose_name="what moved")),
            ],
            options={
                "verbose_name": "extraordinary holiday",
                "verbose_name_plural": "extraordinary holidays",
            },
        ),
        migrations.CreateModel(
            name="TradingFee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cash", "Cash equities"),
                            ("fixed_income", "Private fixed income"),
                            ("option", "Options"),
                            ("exercise", "Exercises"),
                            ("future", "Futures"),
                            ("forward", "Forwards"),
                        ],
                        max_length=12,
                        verbose_name="product",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("day_trade", models.BooleanField(verbose_name="for day trades")),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("individual", "Individual"),
                            ("investment_club", "Investment club"),
                            ("non_financial", "Non-financial company"),
                            ("institutional", "Fund or financial institution"),
                        ],
                        max_length=16,
                        null=True,
                        verbose_name="investor's category",
                    ),
                ),
                (
                    "min_volume",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="from a day's volume of"
                    ),
                ),
                (
                    "trading_rate",
                    models.DecimalField(
                        decimal_places=6, max_digits=10, verbose_name="trading, % of volume"
                    ),
                ),
                (
                    "clearing_rate",
                    models.DecimalField(
                        decimal_places=6, max_digits=10, verbose_name="clearing, % of volume"
                    ),
                ),
                (
                    "unit_fee",
                    models.DecimalField(
                        decimal_places=6, max_digits=10, verbose_name="trading, R$ a unit"
                    ),
                ),
            ],
            options={
                "verbose_name": "trading fee",
                "verbose_name_plural": "trading fees",
            },
        ),
        migrations.CreateModel(
            name="Withholding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("withheld", "Withheld"),
                            ("released", "Released"),
                            ("kept", "Kept by the house"),
                            ("handed_over", "Handed over"),
                        ],
                        default="withheld",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "withheld asset",
                "verbose_name_plural": "withheld assets",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bank",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="e59a1aaf8fa0e087a7b5b116072e269257dacdf7",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_207d9",
                    table="settlement_bank",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="bankclient",
            name="bank",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.bank",
                verbose_name="bank",
            ),
        ),
        migrations.AddField(
            model_name="bankclient",
            name="participant",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="bankdelay",
            name="bank",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.bank",
                verbose_name="bank",
            ),
        ),
        migrations.AddField(
            model_name="bankdelay",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="bilateralnet",
            name="payee",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payee",
            ),
        ),
        migrations.AddField(
            model_name="bilateralnet",
            name="payer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payer",
            ),
        ),
        migrations.AddField(
            model_name="buyin",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="buyin",
            name="follows",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.buyin",
                verbose_name="replaces",
            ),
        ),
        migrations.AddField(
            model_name="buyincancellation",
            name="approval",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="approvals.approval",
                verbose_name="approval",
            ),
        ),
        migrations.AddField(
            model_name="buyincancellation",
            name="buy_in",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.buyin",
                verbose_name="buy-in",
            ),
        ),
        migrations.AddField(
            model_name="buyinoutcome",
            name="buy_in",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.buyin",
                verbose_name="buy-in",
            ),
        ),
        migrations.AddField(
            model_name="buyincancellation",
            name="outcome",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.buyinoutcome",
                verbose_name="outcome",
            ),
        ),
        migrations.AddField(
            model_name="cyclicoptout",
            name="approval",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="approvals.approval",
                verbose_name="approval",
            ),
        ),
        migrations.AddField(
            model_name="cyclicoptout",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="defaulter",
            name="investor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.investor",
                verbose_name="investor",
            ),
        ),
        migrations.AddField(
            model_name="defaultnotice",
            name="investor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.investor",
                verbose_name="investor",
            ),
        ),
        migrations.AddField(
            model_name="defaultnotice",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="deliveryfail",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="deliveryfail",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="feecharge",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="feecharge",
            name="instrument",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="fine",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="fine",
            name="fail",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.deliveryfail",
                verbose_name="fail",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="asset",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="deposit_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="delivered from",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="net",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="components",
                to="settlement.bilateralnet",
                verbose_name="bilateral net",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="payee",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payee",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="payee_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="payee's account",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="payer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payer",
            ),
        ),
        migrations.AddField(
            model_name="grosstrade",
            name="payer_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="payer's account",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="asset",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="trading_account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="trading account",
            ),
        ),
        migrations.AddField(
            model_name="buyin",
            name="credit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.instruction",
                verbose_name="creditor's instruction",
            ),
        ),
        migrations.AddField(
            model_name="buyin",
            name="debit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.instruction",
                verbose_name="debtor's instruction",
            ),
        ),
        migrations.AddField(
            model_name="lateanswer",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="custodian",
            ),
        ),
        migrations.AddField(
            model_name="netbalance",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="netbalance",
            name="member",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="clearing member",
            ),
        ),
        migrations.AddField(
            model_name="netbalance",
            name="participant",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="bank",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.bank",
                verbose_name="bank",
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="clearing member",
            ),
        ),
        migrations.AddField(
            model_name="fine",
            name="payment",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.payment",
                verbose_name="payment",
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="asset",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="non-payer",
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="restrictor",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="restrictor",
            ),
        ),
        migrations.AddField(
            model_name="restriction",
            name="to_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="assets go to",
            ),
        ),
        migrations.AddField(
            model_name="specialaccount",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="specialaccount",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="specialpayment",
            name="special_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.specialaccount",
                verbose_name="special account",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="stop",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="db619c584f4f79a492f4b72cfb8d7a7a021e9a07",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_bdb85",
                    table="settlement_stop",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="feecharge",
            name="tariff",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.tradingfee",
                verbose_name="line of the table",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tradingfee",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e5ce15820dab95179efc0ebcf014123df212a49a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_528a8",
                    table="settlement_tradingfee",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="withholding",
            name="instruction",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.instruction",
                verbose_name="instruction",
            ),
        ),
        migrations.AddField(
            model_name="withholding",
            name="to_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="went to",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bilateralnet",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="131e28b9760e2e8df3b6ab823d6a0b01d5360786",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ec863",
                    table="settlement_bilateralnet",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="buyinoutcome",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="24abaf742d38f495efaebb051a3f2ba8acc64e17",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_370ca",
                    table="settlement_buyinoutcome",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="buyincancellation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ed25bbfa160d978d730e035d32e4f8d4f526168b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ec205",
                    table="settlement_buyincancellation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cyclicoptout",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f591dd0dde73b9f972a9508e6928ad20b5372a45",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_34247",
                    table="settlement_cyclicoptout",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="defaulter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("removed_on", None)), fields=("investor",), name="listed_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaulter",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8e40e94cb8ba7093f4f853b8abbfa61393240d3f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ecc1c",
                    table="settlement_defaulter",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="defaultnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="18181681385dca30be09ba2a27ddd9c8b5dd0e4c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2b321",
                    table="settlement_defaultnotice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="deliveryfail",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["retried_on"], name="fail_open"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deliveryfail",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="fee511eec4abf0aae84d3451e200700e4107bcb2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bf86d",
                    table="settlement_deliveryfail",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="grosstrade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="5e533d76f2fafa2865a1714ac8be3516340b4210",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f2fe8",
                    table="settlement_grosstrade",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["account"], name="settlement__account_7bd52b_idx"),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.UniqueConstraint(
                fields=(
                    "settlement_date",
                    "trading_account",
                    "account",
                    "asset",
                    "carteira",
                    "side",
                    "batch",
                ),
                name="one_instruction",
            ),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.CheckConstraint(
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
        ),
        migrations.AddIndex(
            model_name="buyin",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["reverses_on"], name="buy_in_open"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="buyin",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b46311a28ecfdfa72d4b337a1e92dec1274d78a9",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_076f3",
                    table="settlement_buyin",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="netbalance",
            index=models.Index(fields=["account"], name="settlement__account_6ba255_idx"),
        ),
        migrations.AddConstraint(
            model_name="netbalance",
            constraint=models.UniqueConstraint(
                fields=("settlement_date", "level", "participant", "account"),
                name="one_net_balance",
                nulls_distinct=False,
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                fields=("settlement_date", "participant"), name="one_payment"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fine",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ba31a4a33da7b45c32c5cb0fe938ebb6e8c681bd",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_0fcc9",
                    table="settlement_fine",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="restriction",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ae9ff687000e8e7c9e8144b84630c6104e13ba0e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_dbbfd",
                    table="settlement_restriction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="specialaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9e76dad21ca42291f51e23e373151ddcd2af890b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_8cd59",
                    table="settlement_specialaccount",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="specialpayment",
            constraint=models.UniqueConstraint(
                fields=("special_account", "settlement_date"), name="one_special_payment"
            ),
        ),
        migrations.AddConstraint(
            model_name="feecharge",
            constraint=models.UniqueConstraint(
                fields=("trade_date", "account", "instrument", "day_trade"), name="one_fee_charge"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="withholding",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d692535588ced6ba9c7fd3836be7970ab0a32332",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_6ba0c",
                    table="settlement_withholding",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["-settlement_date", "id"], name="instruction_latest_first"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(
                    django.db.models.lookups.Exact(
                        django.db.models.functions.comparison.Cast(
                            django.db.models.lookups.Exact(
                                models.F("account"), models.F("trading_account")
                            ),
                            models.IntegerField(),
                        ),
                        0,
                    )
                ),
                fields=["settlement_date"],
                name="instruction_directed",
            ),
        ),
        migrations.AddIndex(
            model_name="netbalance",
            index=models.Index(fields=["-settlement_date", "id"], name="balance_latest_first"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["carrier", "id"], name="settlement__carrier_a494eb_idx"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                fields=["carrier", "-settlement_date", "id"], name="carried_latest_first"
            ),
        ),
        migrations.AddIndex(
            model_name="netbalance",
            index=models.Index(fields=["participant", "id"], name="balance_by_participant"),
        ),
    ]
