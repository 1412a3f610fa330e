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
        ("access", "0001_initial"),
        ("approvals", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("symbol", models.CharField(max_length=20, verbose_name="symbol")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("share", "Share"),
                            ("unit", "Unit"),
                            ("bdr", "BDR"),
                            ("etf", "ETF"),
                            ("fund", "Fund"),
                            ("right", "Subscription right"),
                            ("receipt", "Subscription receipt"),
                            ("warrant", "Warrant"),
                            ("debenture", "Private fixed income"),
                            ("basket", "Basket"),
                            ("odd_lot", "Odd lot"),
                            ("index", "Index"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("exercise", "Exercise of an option"),
                            ("loan", "Loan of an asset"),
                            ("other", "Other"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                (
                    "share_class",
                    models.CharField(
                        choices=[
                            ("common", "Common"),
                            ("preferred", "Preferred"),
                            ("preferred_a", "Preferred A"),
                            ("preferred_b", "Preferred B"),
                            ("preferred_c", "Preferred C"),
                            ("preferred_d", "Preferred D"),
                            ("bdr_level_1", "Sponsored BDR, level I"),
                            ("bdr_level_2", "Sponsored BDR, level II"),
                            ("bdr_level_3", "Sponsored BDR, level III"),
                            ("bdr_unsponsored", "Unsponsored BDR"),
                        ],
                        max_length=16,
                        null=True,
                        verbose_name="class",
                    ),
                ),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="ISIN")),
                ("round_lot", models.PositiveIntegerField(verbose_name="round lot")),
                ("tick", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="tick")),
                (
                    "quotation_factor",
                    models.PositiveIntegerField(default=1, verbose_name="quoted per"),
                ),
                (
                    "right",
                    models.CharField(
                        choices=[("call", "Call"), ("put", "Put")],
                        max_length=4,
                        null=True,
                        verbose_name="right",
                    ),
                ),
                (
                    "style",
                    models.CharField(
                        choices=[("american", "American"), ("european", "European")],
                        max_length=10,
                        null=True,
                        verbose_name="style",
                    ),
                ),
                (
                    "strike",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="strike"
                    ),
                ),
                ("expiry", models.DateField(null=True, verbose_name="expiry")),
                (
                    "multiplier",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="multiplier"
                    ),
                ),
                (
                    "minimum_large_lot",
                    models.BigIntegerField(null=True, verbose_name="least part of a large lot"),
                ),
                (
                    "partial_give_ups",
                    models.BooleanField(default=True, verbose_name="may be given up in part"),
                ),
                (
                    "fixed_income",
                    models.BooleanField(
                        db_default=False, default=False, verbose_name="fixed income"
                    ),
                ),
                (
                    "settlement_mode",
                    models.CharField(
                        choices=[
                            ("same_day", "Guaranteed, on their day"),
                            ("next_day", "Guaranteed, on the next day"),
                            ("gross", "Gross, with no guarantee"),
                        ],
                        max_length=8,
                        null=True,
                        verbose_name="settles",
                    ),
                ),
                (
                    "outside_trading",
                    models.BooleanField(default=True, verbose_name="outside venues may trade it"),
                ),
                (
                    "capture_blocks",
                    models.BooleanField(default=False, verbose_name="may be captured in blocks"),
                ),
                (
                    "tokenised",
                    models.BooleanField(db_default=False, default=False, verbose_name="a token"),
                ),
                ("ex_since", models.DateField(null=True, verbose_name="flagged ex since")),
                ("ex_until", models.DateField(null=True, verbose_name="flagged ex until")),
                ("incomplete", models.BooleanField(default=False, verbose_name="incomplete")),
                ("live", models.BooleanField(default=True, verbose_name="live")),
                ("registered_on", models.DateField(verbose_name="registered on")),
                (
                    "underlying",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "instrument",
                "verbose_name_plural": "instruments",
            },
        ),
        migrations.CreateModel(
            name="Investor",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("document", models.CharField(max_length=14, unique=True, verbose_name="document")),
                (
                    "document_kind",
                    models.CharField(
                        choices=[("cpf", "CPF"), ("cnpj", "CNPJ"), ("cvm", "CVM code")],
                        max_length=4,
                        verbose_name="kind of document",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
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
                        verbose_name="category",
                    ),
                ),
                ("resident", models.BooleanField(verbose_name="resident")),
                (
                    "cmn_2687",
                    models.BooleanField(
                        db_default=False, verbose_name="under CMN Resolution 2.687"
                    ),
                ),
                ("registered_by_house", models.BooleanField()),
                ("in_default", models.BooleanField(db_default=False, default=False)),
                (
                    "manager",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="registered manager",
                    ),
                ),
            ],
            options={
                "verbose_name": "investor",
                "verbose_name_plural": "investors",
            },
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=32, unique=True, verbose_name="code")),
                ("number", models.CharField(max_length=20, verbose_name="number")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("normal", "Normal"),
                            ("error", "Error"),
                            ("operational_error", "Operational error"),
                            ("capture", "Capture"),
                            ("brokerage", "Brokerage"),
                            ("master", "Master"),
                            ("admincon", "Admincon"),
                            ("fintermo", "Fintermo"),
                            ("intermediary", "Intermediary"),
                            ("market_maker", "Market maker"),
                            ("intermediation", "Lending intermediation"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("partly_suspended", "Partly suspended"),
                            ("suspended", "Suspended"),
                            ("being_deactivated", "Being deactivated"),
                            ("inactive", "Inactive"),
                        ],
                        default="active",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                (
                    "previous_status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("partly_suspended", "Partly suspended"),
                            ("suspended", "Suspended"),
                            ("being_deactivated", "Being deactivated"),
                            ("inactive", "Inactive"),
                        ],
                        max_length=20,
                        null=True,
                    ),
                ),
                ("check_at", models.DateTimeField(null=True)),
                (
                    "barred_markets",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("cash", "Cash equities"),
                                ("options", "Options"),
                                ("futures", "Futures"),
                                ("forwards", "Forwards"),
                                ("lending", "Lending and borrowing"),
                                ("borrowing", "Borrowing equities"),
                            ],
                            max_length=10,
                        ),
                        default=list,
                        size=None,
                        verbose_name="barred markets",
                    ),
                ),
                (
                    "barred_assets",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=20),
                        default=list,
                        size=None,
                        verbose_name="barred assets",
                    ),
                ),
                (
                    "takes_unallocated",
                    models.CharField(
                        choices=[("none", "None"), ("buy", "Purchases"), ("sell", "Sales")],
                        default="none",
                        max_length=4,
                        verbose_name="takes unallocated derivatives",
                    ),
                ),
                (
                    "lot_order",
                    models.CharField(
                        choices=[("fifo", "Oldest first"), ("lifo", "Newest first")],
                        db_default="fifo",
                        default="fifo",
                        max_length=4,
                        verbose_name="ETF lots leave",
                    ),
                ),
                (
                    "capture_blocks",
                    models.BooleanField(
                        db_default=False, default=False, verbose_name="takes capture blocks"
                    ),
                ),
                ("changed_at", models.DateTimeField(null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "investor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
                        to="registry.investor",
                        verbose_name="investor",
                    ),
                ),
                (
                    "undisclosed_investor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="undisclosed investor",
                    ),
                ),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("master", "Master"),
                            ("margin_consolidation", "Margin consolidation"),
                            ("optional_custodian", "Optional custodian"),
                            ("mandatory_custodian", "Mandatory custodian"),
                            ("option_exercise", "Option exercise"),
                            ("on_behalf", "On behalf"),
                            ("give_up", "Give-up"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting_approval", "Awaiting approval"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                        ],
                        default="awaiting_approval",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("principal", models.BooleanField(default=False, verbose_name="principal")),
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
                    "from_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="from account",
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
                "verbose_name": "link",
                "verbose_name_plural": "links",
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                (
                    "term_days",
                    models.PositiveSmallIntegerField(null=True, verbose_name="term in days"),
                ),
                ("quotation_factor", models.PositiveIntegerField(verbose_name="quoted per")),
                (
                    "open",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="open"
                    ),
                ),
                (
                    "high",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="high"
                    ),
                ),
                (
                    "low",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="low"
                    ),
                ),
                (
                    "close",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="close"),
                ),
                (
                    "average",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="average"),
                ),
                (
                    "settlement",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="settlement"
                    ),
                ),
                ("trades", models.BigIntegerField(null=True, verbose_name="trades")),
                ("quantity", models.BigIntegerField(null=True, verbose_name="quantity")),
                (
                    "volume",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="volume"
                    ),
                ),
                (
                    "ex_ratio",
                    models.DecimalField(db_default=Decimal("1"), decimal_places=18, max_digits=30),
                ),
                ("venue", models.CharField(max_length=10, null=True, verbose_name="venue")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "verbose_name_plural": "prices",
            },
        ),
        migrations.CreateModel(
            name="Registration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "investor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="registrations",
                        to="registry.investor",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(
                condition=models.Q(("live", False)), fields=["expiry"], name="instrument_dormant"
            ),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                condition=models.Q(("live", True)), fields=("symbol",), name="one_live_per_symbol"
            ),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                fields=("symbol", "expiry"), name="one_series_per_expiry", nulls_distinct=False
            ),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("quotation_factor__gt", 0), ("round_lot__gt", 0), ("tick__gt", 0)
                ),
                name="instrument_units_positive",
            ),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "odd_lot"), _negated=True),
                    ("underlying__isnull", False),
                    _connector="OR",
                ),
                name="odd_lot_has_asset",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instrument",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="58c2c3f607e72146a246c3e3061f71e5da669632",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_77917",
                    table="registry_instrument",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="investor",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="53024288cdaf3fb56fbd6681b98ed602eb434ce3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d882d",
                    table="registry_investor",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(
                condition=models.Q(("check_at__isnull", False)),
                fields=["check_at"],
                name="account_to_check",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                condition=models.Q(("type__in", ("capture", "error", "operational_error"))),
                fields=("participant", "type"),
                name="one_automatic_account",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="account",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="96dcc456496e844c6784184e9d66c8686353260d",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_83793",
                    table="registry_account",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d43ae7d02a1c01c586ad4d575f3c66b153874b70",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_96e33",
                    table="registry_link",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(
                fields=("instrument", "date", "term_days"),
                name="one_price_per_day",
                nulls_distinct=False,
            ),
        ),
        migrations.AddConstraint(
            model_name="registration",
            constraint=models.UniqueConstraint(
                fields=("participant", "investor"), name="registered_once"
            ),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(fields=["participant", "id"], name="registry_ac_partici_74ac85_idx"),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(
                fields=["participant", "code"], name="registry_ac_partici_377a5c_idx"
            ),
        ),
    ]
