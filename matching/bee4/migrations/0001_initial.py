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
        ("matching", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cycle",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("week", models.DateField(unique=True)),
                ("date", models.DateField(verbose_name="date")),
                ("entry_opens_at", models.DateTimeField(verbose_name="orders taken from")),
                ("irrevocable_at", models.DateTimeField(verbose_name="irrevocable from")),
                ("auction_at", models.DateTimeField(verbose_name="auction at")),
                ("closes_at", models.DateTimeField(verbose_name="closes at")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("interrupted", "Interrupted"),
                            ("closed", "Closed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="scheduled",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("settled_at", models.DateTimeField(null=True, verbose_name="settlement ended at")),
            ],
            options={
                "verbose_name": "weekly session",
                "verbose_name_plural": "weekly sessions",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("halted", "Token suspended"),
                            ("material_fact", "Material fact"),
                            ("resumed", "Suspension lifted"),
                            ("reference", "Reference price set"),
                            ("orders_cancelled", "Orders cancelled"),
                            ("session_moved", "Session moved"),
                            ("session_interrupted", "Session interrupted"),
                            ("session_resumed", "Session resumed"),
                            ("session_cancelled", "Session cancelled"),
                            ("access_barred", "Broker's access barred"),
                            ("access_restored", "Broker's access restored"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                ("until", models.DateTimeField(null=True, verbose_name="until")),
                (
                    "audiences",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("public", "Public"),
                                ("issuer", "Issuer"),
                                ("regulator", "Regulator"),
                            ],
                            max_length=10,
                        ),
                        size=None,
                        verbose_name="sent to",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
            },
        ),
        migrations.CreateModel(
            name="Offering",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("base_quantity", models.BigIntegerField(verbose_name="base quantity")),
                (
                    "base_price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="base price"),
                ),
                (
                    "base_rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="base rate"
                    ),
                ),
                (
                    "band",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="band for bids, %"
                    ),
                ),
                ("ends_at", models.DateTimeField(verbose_name="ends at")),
                (
                    "professionals_only",
                    models.BooleanField(verbose_name="for professional investors only"),
                ),
                (
                    "most_per_investor",
                    models.BigIntegerField(null=True, verbose_name="most for one investor"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("priced", "Priced"),
                            ("settled", "Settled"),
                            ("failed", "Failed"),
                            ("interrupted", "Interrupted"),
                        ],
                        default="open",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                (
                    "final_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="final price"
                    ),
                ),
                (
                    "final_rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="final rate"
                    ),
                ),
                (
                    "final_quantity",
                    models.BigIntegerField(null=True, verbose_name="final quantity"),
                ),
                ("placed", models.BigIntegerField(null=True, verbose_name="placed")),
                (
                    "raised",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="raised"
                    ),
                ),
                ("investors", models.JSONField(default=dict, verbose_name="investors by category")),
                ("settlement_date", models.DateField(null=True, verbose_name="settles on")),
            ],
            options={
                "verbose_name": "direct offering",
                "verbose_name_plural": "direct offerings",
            },
        ),
        migrations.CreateModel(
            name="OperatingLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="limit"
                    ),
                ),
            ],
            options={
                "verbose_name": "operating limit",
                "verbose_name_plural": "operating limits",
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("factor", models.PositiveIntegerField(verbose_name="reference factor")),
                (
                    "tunnel",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="weekly tunnel, %"
                    ),
                ),
                (
                    "adjusted_tunnel",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="adjusted tunnel, %"
                    ),
                ),
                ("annual_float", models.BigIntegerField(null=True, verbose_name="annual float")),
                (
                    "offering_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="offering price"
                    ),
                ),
                (
                    "offering_ended_on",
                    models.DateField(null=True, verbose_name="offering ended on"),
                ),
            ],
            options={
                "verbose_name": "token",
                "verbose_name_plural": "tokens",
            },
        ),
        migrations.CreateModel(
            name="TokenCorrection",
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
                            ("cancel", "Cancel"),
                            ("amend", "Amend"),
                            ("include", "Include a trade"),
                        ],
                        max_length=8,
                        verbose_name="kind",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                ("quantity", models.BigIntegerField(null=True, verbose_name="quantity")),
                ("evidence", models.TextField(verbose_name="evidence of the operational error")),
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
                "verbose_name": "correction at BEE4",
                "verbose_name_plural": "corrections at BEE4",
            },
        ),
        migrations.CreateModel(
            name="TokenSettlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("awaiting_payment", "Awaiting payment"),
                            ("settled", "Settled"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="scheduled",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("ended_at", models.DateTimeField(null=True, verbose_name="ended at")),
                (
                    "fine",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="fine"
                    ),
                ),
            ],
            options={
                "verbose_name": "token settlement",
                "verbose_name_plural": "token settlements",
            },
        ),
        migrations.CreateModel(
            name="TunnelAlert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("sessions", models.PositiveIntegerField(verbose_name="earlier sessions")),
                (
                    "active_sessions",
                    models.PositiveIntegerField(verbose_name="of them, with trades"),
                ),
            ],
            options={
                "verbose_name": "tunnel alert",
                "verbose_name_plural": "tunnel alerts",
            },
        ),
        migrations.CreateModel(
            name="WalletTransfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("to_document", models.CharField(max_length=14, verbose_name="destination holder")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("allocation", "Allocation"),
                            ("operational_failure", "Operational failure"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                        verbose_name="reason",
                    ),
                ),
                (
                    "justification",
                    models.CharField(blank=True, max_length=200, verbose_name="justification"),
                ),
                ("adjustment", models.BooleanField(verbose_name="adjusts today's settlement")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("under_review", "Under review"),
                            ("done", "Done"),
                            ("rejected", "Rejected"),
                            ("expired", "Expired"),
                        ],
                        default="under_review",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
            ],
            options={
                "verbose_name": "wallet transfer",
                "verbose_name_plural": "wallet transfers",
            },
        ),
        migrations.CreateModel(
            name="AccessMeasure",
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
                            ("emergency", "Emergency suspension"),
                            ("suspension", "Suspension, as a sanction"),
                            ("cancellation", "Cancellation, as a sanction"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("notified", "Notified"),
                            ("effective", "In force"),
                            ("lifted", "Lifted or dropped"),
                        ],
                        default="notified",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("defence_due_at", models.DateTimeField(null=True, verbose_name="defence due at")),
                ("defence", models.TextField(blank=True, verbose_name="defence")),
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
                "verbose_name": "measure on a broker's access",
                "verbose_name_plural": "measures on brokers' access",
            },
        ),
        migrations.CreateModel(
            name="Bid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, null=True, verbose_name="rate"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("filled", "Filled, whole or in part"),
                            ("unfilled", "Not filled"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("filled_quantity", models.BigIntegerField(default=0, verbose_name="filled")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="wallet",
                    ),
                ),
            ],
            options={
                "verbose_name": "bid",
                "verbose_name_plural": "bids",
            },
        ),
        migrations.CreateModel(
            name="Certification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("certified", models.BooleanField(verbose_name="may bid in offerings")),
                (
                    "participant",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "bidder's certification",
                "verbose_name_plural": "bidders' certifications",
            },
        ),
        migrations.CreateModel(
            name="CounterpartyLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="limit"),
                ),
                ("enabled", models.BooleanField(default=True, verbose_name="enabled")),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="counterparty",
                    ),
                ),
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
            ],
            options={
                "verbose_name": "counterparty limit",
                "verbose_name_plural": "counterparty limits",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cycle",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b97903986c03175c973b48ae8c81080a4a6f835c",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_4463c",
                    table="bee4_cycle",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="instrument",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="notice",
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
            model_name="offering",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="offeror's wallet",
            ),
        ),
        migrations.AddField(
            model_name="offering",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="bid",
            name="offering",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="bids",
                to="bee4.offering",
                verbose_name="offering",
            ),
        ),
        migrations.AddField(
            model_name="operatinglimit",
            name="account",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="wallet",
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="instrument",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="token",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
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
            model_name="tokencorrection",
            name="buy_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="buyer's wallet",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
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
            model_name="tokencorrection",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="bee4.cycle",
                verbose_name="session",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="new_trade",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="new trade",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.order",
                verbose_name="order",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="asked by",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="sell_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="seller's wallet",
            ),
        ),
        migrations.AddField(
            model_name="tokencorrection",
            name="trade",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="bid",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="bee4.bid",
                verbose_name="bid",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="buy_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="buyer's wallet",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="cycle",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="bee4.cycle",
                verbose_name="session",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="payee",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payee",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="payer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="payer",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
            name="sell_account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="seller's wallet",
            ),
        ),
        migrations.AddField(
            model_name="tokensettlement",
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
            model_name="tunnelalert",
            name="cycle",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="bee4.cycle",
                verbose_name="session",
            ),
        ),
        migrations.AddField(
            model_name="tunnelalert",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="wallettransfer",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="source wallet",
            ),
        ),
        migrations.AddField(
            model_name="wallettransfer",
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
            model_name="wallettransfer",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="token",
            ),
        ),
        migrations.AddField(
            model_name="wallettransfer",
            name="to_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="destination wallet",
            ),
        ),
        migrations.AddField(
            model_name="wallettransfer",
            name="to_participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="destination broker",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="accessmeasure",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1a8426b63619ce3779d0040b5762a1e214cf2c9b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ee6cd",
                    table="bee4_accessmeasure",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="counterpartylimit",
            constraint=models.UniqueConstraint(
                fields=("participant", "counterparty"), name="one_limit_per_counterparty"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="notice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2c980f10a317d63c5055fdb8cd86cf6775cd51fd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_99f11",
                    table="bee4_notice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offering",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a65a11d4c6fa5ee510914d35971d85c429ad341e",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_7a9ae",
                    table="bee4_offering",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="bid",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d6518aadb26effb5c159670350d84e9ce5b6adf3",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_26a2a",
                    table="bee4_bid",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="token",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="cb9a9ba53baeba4ae29af2bf26583e09523edd03",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_bfd56",
                    table="bee4_token",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tokencorrection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="fd6284a800f42d0c99f0525cd976d9e174465208",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e92c7",
                    table="bee4_tokencorrection",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tokensettlement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="4af4e90c02b634b862aeaa8123dd5a6524d06daa",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_69641",
                    table="bee4_tokensettlement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="tunnelalert",
            constraint=models.UniqueConstraint(
                fields=("instrument", "cycle", "side"), name="one_alert_per_session"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tunnelalert",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bfd37e9021d750c0f97d5e76ed4cdee7155952e5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f16dd",
                    table="bee4_tunnelalert",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="wallettransfer",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="012ffd0579f3dd724223d70134746ab13341ec09",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_2bdb9",
                    table="bee4_wallettransfer",
                    when="BEFORE",
                ),
            ),
        ),
    ]
