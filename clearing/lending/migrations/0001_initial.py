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
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="PublishedBalance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("symbol", models.CharField(max_length=20, verbose_name="symbol")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "average_price",
                    models.DecimalField(
                        decimal_places=10, max_digits=19, verbose_name="average price"
                    ),
                ),
                ("quotation_factor", models.PositiveIntegerField(verbose_name="quoted per")),
                (
                    "value",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="value"),
                ),
            ],
            options={
                "verbose_name": "open position at B3",
                "verbose_name_plural": "open positions at B3",
                "constraints": [
                    models.UniqueConstraint(fields=("date", "symbol"), name="one_published_balance")
                ],
            },
        ),
        migrations.CreateModel(
            name="LendingFee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        choices=[
                            ("electronic", "Electronic"),
                            ("electronic_direct", "Electronic, direct"),
                            ("registered", "Registered"),
                            ("fixed_income_etf", "Fixed-income ETF"),
                            ("compulsory", "Compulsory"),
                            ("compulsory_etf", "Compulsory, fixed-income ETF"),
                        ],
                        max_length=20,
                        verbose_name="tariff",
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "trading_share",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="trading: % of the rate"
                    ),
                ),
                (
                    "trading_floor",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="trading: floor, % a year"
                    ),
                ),
                (
                    "trading_cap",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="trading: cap, % a year"
                    ),
                ),
                (
                    "post_trading_share",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="post-trading: % of the rate"
                    ),
                ),
                (
                    "post_trading_floor",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="post-trading: floor, % a year"
                    ),
                ),
                (
                    "post_trading_cap",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="post-trading: cap, % a year"
                    ),
                ),
            ],
            options={
                "verbose_name": "lending fee",
                "verbose_name_plural": "lending fees",
            },
        ),
        migrations.CreateModel(
            name="LendingTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("eligible", models.BooleanField(default=True, verbose_name="eligible")),
                (
                    "min_rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="lowest rate, % a year",
                    ),
                ),
                (
                    "max_rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="highest rate, % a year",
                    ),
                ),
                (
                    "tender_offer_until",
                    models.DateField(null=True, verbose_name="tender offer until"),
                ),
            ],
            options={
                "verbose_name": "lending terms",
                "verbose_name_plural": "lending terms",
            },
        ),
        migrations.CreateModel(
            name="Loan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "modality",
                    models.CharField(
                        choices=[
                            ("registered", "Registered"),
                            ("electronic_d0", "Electronic D+0"),
                            ("electronic_d1", "Electronic D+1"),
                            ("fixed_income_etf", "Fixed-income ETF"),
                        ],
                        max_length=20,
                        verbose_name="modality",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate, % a year"
                    ),
                ),
                ("callable", models.BooleanField(verbose_name="callable by the lender")),
                (
                    "callable_on_tender",
                    models.BooleanField(default=False, verbose_name="callable on a tender offer"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("renewed", "Renewed"),
                            ("settled", "Settled"),
                            ("cancelled", "Cancelled"),
                            ("replaced", "Replaced"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("deal", "A deal"),
                            ("renewal", "A renewal"),
                            ("automatic_renewal", "An automatic renewal"),
                            ("take_over", "A take-over"),
                            ("corporate", "A corporate action"),
                        ],
                        default="deal",
                        max_length=20,
                        verbose_name="made by",
                    ),
                ),
                (
                    "original_quantity",
                    models.PositiveBigIntegerField(verbose_name="original quantity"),
                ),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, verbose_name="reference price"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        choices=[
                            ("electronic", "Electronic"),
                            ("electronic_direct", "Electronic, direct"),
                            ("registered", "Registered"),
                            ("fixed_income_etf", "Fixed-income ETF"),
                            ("compulsory", "Compulsory"),
                            ("compulsory_etf", "Compulsory, fixed-income ETF"),
                        ],
                        max_length=20,
                        verbose_name="tariff",
                    ),
                ),
                ("start_date", models.DateField(verbose_name="start")),
                ("grace_date", models.DateField(verbose_name="grace date")),
                ("maturity", models.DateField(verbose_name="maturity")),
                ("renew_by", models.DateField(verbose_name="renewable until")),
                ("renews_automatically", models.BooleanField(verbose_name="renews automatically")),
                (
                    "lender_carteira",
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
                    ),
                ),
                (
                    "borrower_carteira",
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
                    ),
                ),
                ("cover_due", models.PositiveBigIntegerField(default=0)),
            ],
            options={
                "verbose_name": "loan",
                "verbose_name_plural": "loans",
            },
        ),
        migrations.CreateModel(
            name="LoanCancellation",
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
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "letter",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="signed letter's reference"
                    ),
                ),
                ("irregular", models.BooleanField(verbose_name="irregular")),
            ],
            options={
                "verbose_name": "cancellation of a loan",
                "verbose_name_plural": "cancellations of loans",
            },
        ),
        migrations.CreateModel(
            name="LoanChange",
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
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                (
                    "side",
                    models.CharField(
                        choices=[("lend", "Lend"), ("borrow", "Borrow")],
                        max_length=6,
                        verbose_name="asked by",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("grace_date", models.DateField(null=True, verbose_name="grace date")),
                ("callable", models.BooleanField(null=True, verbose_name="callable by the lender")),
                (
                    "callable_on_tender",
                    models.BooleanField(null=True, verbose_name="callable on a tender offer"),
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
            ],
            options={
                "verbose_name": "change of a loan",
                "verbose_name_plural": "changes of loans",
            },
        ),
        migrations.CreateModel(
            name="LoanDeal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "modality",
                    models.CharField(
                        choices=[
                            ("registered", "Registered"),
                            ("electronic_d0", "Electronic D+0"),
                            ("electronic_d1", "Electronic D+1"),
                            ("fixed_income_etf", "Fixed-income ETF"),
                        ],
                        max_length=20,
                        verbose_name="modality",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate, % a year"
                    ),
                ),
                ("callable", models.BooleanField(verbose_name="callable by the lender")),
                (
                    "callable_on_tender",
                    models.BooleanField(default=False, verbose_name="callable on a tender offer"),
                ),
                ("direct", models.BooleanField(verbose_name="direct")),
                ("compulsory", models.BooleanField(default=False, verbose_name="compulsory")),
                ("date", models.DateField(verbose_name="date")),
                ("grace_date", models.DateField(verbose_name="grace date")),
                ("maturity", models.DateField(verbose_name="maturity")),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=8, max_digits=20, verbose_name="reference price"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pre-contract"),
                            ("effective", "Effective"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("numbered", models.BooleanField(default=False, verbose_name="numbered")),
                ("delivered", models.BooleanField(default=False, verbose_name="past its delivery")),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
            ],
            options={
                "verbose_name": "loan deal",
                "verbose_name_plural": "loan deals",
            },
        ),
        migrations.CreateModel(
            name="LoanDirection",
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
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
            ],
            options={
                "verbose_name": "custody direction",
                "verbose_name_plural": "custody directions",
            },
        ),
        migrations.CreateModel(
            name="LoanOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "modality",
                    models.CharField(
                        choices=[
                            ("registered", "Registered"),
                            ("electronic_d0", "Electronic D+0"),
                            ("electronic_d1", "Electronic D+1"),
                            ("fixed_income_etf", "Fixed-income ETF"),
                        ],
                        max_length=20,
                        verbose_name="modality",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate, % a year"
                    ),
                ),
                ("callable", models.BooleanField(verbose_name="callable by the lender")),
                (
                    "callable_on_tender",
                    models.BooleanField(default=False, verbose_name="callable on a tender offer"),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("lend", "Lend"), ("borrow", "Borrow")],
                        max_length=6,
                        verbose_name="side",
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("standard", "Standard"), ("limit", "Limit")],
                        max_length=8,
                        verbose_name="type",
                    ),
                ),
                ("direct", models.BooleanField(verbose_name="direct")),
                (
                    "differentiated",
                    models.BooleanField(default=False, verbose_name="differentiated"),
                ),
                ("anonymous", models.BooleanField(default=False, verbose_name="anonymous")),
                ("grace_date", models.DateField(null=True, verbose_name="grace date")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                ("open_quantity", models.PositiveBigIntegerField(verbose_name="open")),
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
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("entered_at", models.DateTimeField(verbose_name="entered at")),
                ("ranked_at", models.DateTimeField()),
                ("sequence", models.BigIntegerField(db_index=True)),
                ("trades_from", models.DateField(verbose_name="trades from")),
                ("expires_at", models.DateTimeField(verbose_name="expires after")),
                ("matches_at", models.DateTimeField(null=True)),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
            ],
            options={
                "verbose_name": "loan offer",
                "verbose_name_plural": "loan offers",
            },
        ),
        migrations.CreateModel(
            name="LoanParty",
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
                        choices=[("lend", "Lend"), ("borrow", "Borrow")], max_length=6
                    ),
                ),
                ("gives_up", models.BooleanField()),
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
                ("directed", models.BooleanField(default=False)),
                ("certified", models.BooleanField(verbose_name="certified")),
                ("accepted", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="LoanPayment",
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
                            ("maturity", "Maturity"),
                            ("early_settlement", "Early settlement"),
                            ("renewal", "Renewal"),
                            ("take_over", "Take-over"),
                            ("corporate", "Corporate action"),
                        ],
                        max_length=16,
                        verbose_name="cause",
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("business_days", models.PositiveIntegerField(verbose_name="business days")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "remuneration",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="remuneration"
                    ),
                ),
                (
                    "tax",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="income tax"),
                ),
                (
                    "trading_fee",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="trading fee"
                    ),
                ),
                (
                    "post_trading_fee",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="post-trading fee"
                    ),
                ),
                ("period_end", models.DateField(null=True)),
            ],
            options={
                "verbose_name": "loan payment",
                "verbose_name_plural": "loan payments",
            },
        ),
        migrations.CreateModel(
            name="LoanRenewal",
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
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                (
                    "side",
                    models.CharField(
                        choices=[("lend", "Lend"), ("borrow", "Borrow")],
                        max_length=6,
                        verbose_name="asked by",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate, % a year"
                    ),
                ),
                ("maturity", models.DateField(verbose_name="maturity")),
                ("grace_date", models.DateField(verbose_name="grace date")),
                ("callable", models.BooleanField(verbose_name="callable by the lender")),
                (
                    "callable_on_tender",
                    models.BooleanField(verbose_name="callable on a tender offer"),
                ),
            ],
            options={
                "verbose_name": "renewal",
                "verbose_name_plural": "renewals",
            },
        ),
        migrations.CreateModel(
            name="LoanReturn",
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
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                (
                    "side",
                    models.CharField(
                        choices=[("lend", "Lend"), ("borrow", "Borrow")],
                        max_length=6,
                        verbose_name="asked by",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                ("automatic", models.BooleanField(default=False, verbose_name="automatic")),
            ],
            options={
                "verbose_name": "early settlement",
                "verbose_name_plural": "early settlements",
            },
        ),
        migrations.CreateModel(
            name="StatementChoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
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
            ],
            options={
                "verbose_name": "choice of statement",
                "verbose_name_plural": "choices of statement",
            },
        ),
        migrations.CreateModel(
            name="EtfLot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("acquired_on", models.DateField(verbose_name="acquired on")),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="deposit account",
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
                "verbose_name": "ETF lot",
                "verbose_name_plural": "ETF lots",
            },
        ),
        migrations.CreateModel(
            name="IncomeStatement",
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
                    "remuneration",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="remuneration"
                    ),
                ),
                (
                    "tax",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="income tax"),
                ),
                ("net", models.DecimalField(decimal_places=2, max_digits=28, verbose_name="net")),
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
                "verbose_name": "income statement",
                "verbose_name_plural": "income statements",
            },
        ),
        migrations.CreateModel(
            name="Intermediation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="linked on")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="intermediation account",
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
                "verbose_name": "intermediation",
                "verbose_name_plural": "intermediations",
            },
        ),
        migrations.CreateModel(
            name="LegPick",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField(verbose_name="quantity")),
                ("due_at", models.DateTimeField(verbose_name="due at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("cancel_requested", "Withdrawal requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                (
                    "intermediation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lending.intermediation",
                        verbose_name="intermediation",
                    ),
                ),
            ],
            options={
                "verbose_name": "choice of legs",
                "verbose_name_plural": "choices of legs",
            },
        ),
        migrations.CreateModel(
            name="LendingAccess",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("may_view", models.BooleanField(verbose_name="may view")),
                ("may_enter", models.BooleanField(verbose_name="may enter")),
                ("may_amend", models.BooleanField(verbose_name="may amend and cancel")),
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
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.connection",
                        verbose_name="connection",
                    ),
                ),
            ],
            options={
                "verbose_name": "access to the loan book",
                "verbose_name_plural": "access to the loan book",
            },
        ),
        migrations.CreateModel(
            name="LendingBan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("at", models.DateTimeField(verbose_name="since")),
                ("lifted_at", models.DateTimeField(null=True, verbose_name="lifted at")),
                (
                    "account",
                    models.ForeignKey(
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "lending ban",
                "verbose_name_plural": "lending bans",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lendingfee",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="97f58dc9efb18ed01fb211cd6584afe69c568357",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2108e",
                    table="lending_lendingfee",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="lendingterms",
            name="asset",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="borrower's account",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower_deposit_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="borrower's deposit account",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower_executor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="borrower's executor",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="intermediation",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="legs",
                to="lending.intermediation",
                verbose_name="intermediation",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="lender's account",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender_deposit_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="lender's deposit account",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender_executor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="lender's executor",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="renewed_from",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="renewed from",
            ),
        ),
        migrations.AddField(
            model_name="etflot",
            name="loan",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="out on loan",
            ),
        ),
        migrations.AddField(
            model_name="loancancellation",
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
            model_name="loanchange",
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
            model_name="loanchange",
            name="deposit_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="deposit account",
            ),
        ),
        migrations.AddField(
            model_name="loanchange",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="loan",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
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
            model_name="loandeal",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="outer",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loandeal",
                verbose_name="outer deal",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="trade",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="loancancellation",
            name="deal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loandeal",
                verbose_name="deal",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="deal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="loans",
                to="lending.loandeal",
                verbose_name="deal",
            ),
        ),
        migrations.AddField(
            model_name="loandirection",
            name="allocation",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.allocation",
                verbose_name="allocation",
            ),
        ),
        migrations.AddField(
            model_name="loandirection",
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
            model_name="loanoffer",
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
            model_name="loanoffer",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="asset",
            ),
        ),
        migrations.AddField(
            model_name="loanoffer",
            name="counterparty",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="counterparty",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="matched_offer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanoffer",
                verbose_name="matched offer",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="offer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="deals",
                to="lending.loanoffer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="loanparty",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="loanparty",
            name="deposit_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="deposit account",
            ),
        ),
        migrations.AddField(
            model_name="loanparty",
            name="executor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="executor",
            ),
        ),
        migrations.AddField(
            model_name="loanparty",
            name="named_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="executor's account",
            ),
        ),
        migrations.AddField(
            model_name="loanoffer",
            name="party",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanparty",
                verbose_name="party",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="borrower",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanparty",
                verbose_name="borrower",
            ),
        ),
        migrations.AddField(
            model_name="loandeal",
            name="lender",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanparty",
                verbose_name="lender",
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="borrower_account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="borrower's account",
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="lender_account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="lender's account",
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="loan",
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="statement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payments",
                to="lending.incomestatement",
                verbose_name="statement",
            ),
        ),
        migrations.AddField(
            model_name="loanrenewal",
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
            model_name="loanrenewal",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="loan",
            ),
        ),
        migrations.AddField(
            model_name="loanrenewal",
            name="new_loan",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="new loan",
            ),
        ),
        migrations.AddField(
            model_name="legpick",
            name="renewal",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanrenewal",
                verbose_name="renewal",
            ),
        ),
        migrations.AddField(
            model_name="loanreturn",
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
            model_name="loanreturn",
            name="follows",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanreturn",
                verbose_name="follows",
            ),
        ),
        migrations.AddField(
            model_name="loanreturn",
            name="loan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loan",
                verbose_name="loan",
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="early_settlement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanreturn",
                verbose_name="early settlement",
            ),
        ),
        migrations.AddField(
            model_name="legpick",
            name="early_settlement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loanreturn",
                verbose_name="early settlement",
            ),
        ),
        migrations.AddField(
            model_name="statementchoice",
            name="investor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.investor",
                verbose_name="investor",
            ),
        ),
        migrations.AddField(
            model_name="statementchoice",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="incomestatement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="733154f0b4c159bf17355da30199e51f675058b0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d80e4",
                    table="lending_incomestatement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intermediation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="2b16e244273bf04472d1ae917f4d4d88ee8fdba3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f9be9",
                    table="lending_intermediation",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="lendingaccess",
            constraint=models.UniqueConstraint(
                fields=("connection", "account"), name="one_lending_access"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lendingban",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ba8a6882ec24947785f0ef2051c3f583cbfb217a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_dbd38",
                    table="lending_lendingban",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loanchange",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="258c97a034f6006f571789d313213e5080b7fc6f",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_11083",
                    table="lending_loanchange",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loancancellation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ac460adb348813dfa5d54d1ccc31f87cd88c90ca",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_1bdcf",
                    table="lending_loancancellation",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="loan",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["maturity"], name="loan_maturity"
            ),
        ),
        migrations.AddIndex(
            model_name="loan",
            index=models.Index(
                condition=models.Q(("renews_automatically", True), ("status", "open")),
                fields=["renew_by", "id"],
                name="loan_automatic",
            ),
        ),
        migrations.AddIndex(
            model_name="loan",
            index=models.Index(
                condition=models.Q(("cover_due__gt", 0), ("status", "open")),
                fields=["id"],
                name="loan_cover_due",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loan",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a8bf38925aa0d6d8ebc9926a1a49354f28561d2d",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_879a1",
                    table="lending_loan",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loandirection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="5c7f05fc12b95786ebc724f53be3b21046bf6b9e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e4e04",
                    table="lending_loandirection",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loanparty",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="54878187bb0b093da6f7887bba1a76c7a922731b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_69416",
                    table="lending_loanparty",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="loanoffer",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["asset", "modality", "side", "rate"],
                name="loan_offer_book",
            ),
        ),
        migrations.AddIndex(
            model_name="loanoffer",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["expires_at"],
                name="loan_offer_expiry",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loanoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="46e355dd0e6bb9e61fc8e11a9775840340dca6d7",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_eaa53",
                    table="lending_loanoffer",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="loandeal",
            index=models.Index(
                condition=models.Q(("numbered", False), ("status", "effective")),
                fields=["modality", "date"],
                name="loan_deal_allocating",
            ),
        ),
        migrations.AddIndex(
            model_name="loandeal",
            index=models.Index(
                condition=models.Q(("delivered", False), ("status", "effective")),
                fields=["date"],
                name="loan_deal_undelivered",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loandeal",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="c7dc696e898c4b5077a24cefbd29cd85eae6fa5b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f364c",
                    table="lending_loandeal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loanrenewal",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0864c0bffb82a99dece4041f6ec9e59ef391c50b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bb488",
                    table="lending_loanrenewal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loanreturn",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="975124337578720b9c424a4a2a73d29173b7b499",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_a6431",
                    table="lending_loanreturn",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="loanpayment",
            index=models.Index(
                condition=models.Q(("period_end__isnull", False)),
                fields=["period_end"],
                name="loan_payment_unreported",
            ),
        ),
        migrations.AddIndex(
            model_name="legpick",
            index=models.Index(
                condition=models.Q(("status", "pending")), fields=["due_at"], name="leg_pick_due"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="legpick",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d74572865a057a0afdd1acfb62e5abc5b0c9059c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2001a",
                    table="lending_legpick",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="statementchoice",
            constraint=models.UniqueConstraint(
                fields=("participant", "investor"), name="one_statement_choice"
            ),
        ),
    ]
