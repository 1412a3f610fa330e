import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
    ]

    operations = [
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
                ("resident", models.BooleanField(verbose_name="resident")),
                ("registered_by_house", models.BooleanField()),
            ],
            options={
                "verbose_name": "investor",
                "verbose_name_plural": "investors",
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
            ],
        ),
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
                            ("odd_lot", "Odd lot"),
                            ("index", "Index"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("other", "Other"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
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
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("suspended", "Suspended")],
                        default="active",
                        max_length=20,
                        verbose_name="status",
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
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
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
        migrations.AddField(
            model_name="price",
            name="instrument",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="prices",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="investor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="registrations",
                to="registry.investor",
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="participant",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
            ),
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
    ]
