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
            name="ResultFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "segment",
                    models.CharField(
                        choices=[("selic", "Selic bonds"), ("private", "Private assets")],
                        max_length=7,
                        verbose_name="segment",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="made at")),
            ],
            options={
                "verbose_name": "result file",
                "verbose_name_plural": "result files",
            },
        ),
        migrations.CreateModel(
            name="ResultLine",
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
                            ("open", "Being allocated"),
                            ("awaiting", "Awaiting position confirmation"),
                            ("done", "Done"),
                            ("cancelled", "Cancelled"),
                            ("unfinished", "Unfinished at the cut-off"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "client_id",
                    models.CharField(blank=True, max_length=32, verbose_name="client id"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                (
                    "number",
                    models.BigIntegerField(null=True, verbose_name="command or control number"),
                ),
            ],
            options={
                "verbose_name": "result line",
                "verbose_name_plural": "result lines",
            },
        ),
        migrations.CreateModel(
            name="OtcAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=20, unique=True, verbose_name="code")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("SI", "SI, Selic intermediation"),
                            ("SL", "SL, Selic own"),
                            ("PO", "PO, own"),
                            ("IN", "IN, intermediation"),
                            ("C1", "C1, clients"),
                            ("C2", "C2, clients"),
                            ("EM", "EM, issuer"),
                            ("RT", "RT, technical reserve"),
                        ],
                        max_length=2,
                        verbose_name="type",
                    ),
                ),
                (
                    "bank",
                    models.CharField(blank=True, max_length=10, verbose_name="settlement bank"),
                ),
                ("registered_on", models.DateField(verbose_name="registered on")),
                ("active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "enabled",
                    models.BooleanField(
                        default=True, verbose_name="enabled at Selic or the depository"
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
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="holder",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão account",
                "verbose_name_plural": "Balcão accounts",
            },
        ),
        migrations.CreateModel(
            name="OtcAsset",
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
                            ("selic", "Selic bond"),
                            ("deposited", "Deposited asset"),
                            ("registered", "Registered security"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "restricted_efforts",
                    models.BooleanField(verbose_name="from a restricted-efforts offering"),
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
                "verbose_name": "Balcão asset",
                "verbose_name_plural": "Balcão assets",
            },
        ),
        migrations.CreateModel(
            name="OtcIntermediation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("number", models.BigIntegerField(null=True, verbose_name="number")),
                (
                    "trades",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        default=list,
                        size=None,
                        verbose_name="trades",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "To be confirmed"),
                            ("confirmed", "Confirmed"),
                            ("deleted", "Deleted"),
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
                        to="otc.otcaccount",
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
                "verbose_name": "intermediation",
                "verbose_name_plural": "intermediations",
            },
        ),
        migrations.CreateModel(
            name="OtcLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "family",
                    models.CharField(
                        choices=[("front", "Front"), ("back", "Back")],
                        max_length=5,
                        verbose_name="family",
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="active")),
                ("preset", models.BooleanField(default=False, verbose_name="preset account")),
                (
                    "confirms",
                    models.BooleanField(default=False, verbose_name="confirms at capture"),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links",
                        to="otc.otcaccount",
                        verbose_name="account",
                    ),
                ),
                (
                    "offeror",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="offeror",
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
                "verbose_name": "Balcão link",
                "verbose_name_plural": "Balcão links",
            },
        ),
        migrations.CreateModel(
            name="OtcMember",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "families",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[("front", "Front"), ("back", "Back")], max_length=5
                        ),
                        size=None,
                        verbose_name="access",
                    ),
                ),
                (
                    "segments",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[("selic", "Selic bonds"), ("private", "Private assets")],
                            max_length=7,
                        ),
                        size=None,
                        verbose_name="enabled for",
                    ),
                ),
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
                "verbose_name": "Balcão participant",
                "verbose_name_plural": "Balcão participants",
            },
        ),
        migrations.CreateModel(
            name="OtcSide",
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
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unallocated", "Unallocated"),
                            ("allocated", "Allocated"),
                            ("confirmed", "Confirmed"),
                        ],
                        default="unallocated",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("suspended", models.BooleanField(default=False, verbose_name="suspended")),
                ("note", models.TextField(blank=True, verbose_name="note")),
                (
                    "intermediation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sides",
                        to="otc.otcintermediation",
                        verbose_name="intermediation",
                    ),
                ),
                (
                    "offeror",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="offeror",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="Front",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão side",
                "verbose_name_plural": "Balcão sides",
            },
        ),
        migrations.CreateModel(
            name="OtcPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "client_id",
                    models.CharField(blank=True, max_length=32, verbose_name="client id"),
                ),
                (
                    "firm_underwriting",
                    models.BooleanField(default=False, verbose_name="firm underwriting"),
                ),
                (
                    "judicial_block",
                    models.BooleanField(default=False, verbose_name="judicial block"),
                ),
                (
                    "reserve_release",
                    models.BooleanField(
                        default=False, verbose_name="released from technical reserve"
                    ),
                ),
                ("live", models.BooleanField(default=True, verbose_name="live")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="otc.otcaccount",
                        verbose_name="account",
                    ),
                ),
                (
                    "back",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="Back",
                    ),
                ),
                (
                    "side",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="otc.otcside",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão allocation",
                "verbose_name_plural": "Balcão allocations",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="OtcDefault",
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
                            ("allocation", "Allocation not confirmed"),
                            ("position", "Position not confirmed"),
                        ],
                        max_length=10,
                        verbose_name="cause",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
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
                    "side",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="otc.otcside",
                        verbose_name="side",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão default",
                "verbose_name_plural": "Balcão defaults",
            },
        ),
        migrations.CreateModel(
            name="OtcTrade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField(verbose_name="number")),
                (
                    "origin",
                    models.CharField(
                        choices=[("platform", "Platform"), ("voice", "Voice")],
                        max_length=8,
                        verbose_name="origin",
                    ),
                ),
                (
                    "segment",
                    models.CharField(
                        choices=[("selic", "Selic bonds"), ("private", "Private assets")],
                        max_length=7,
                        verbose_name="segment",
                    ),
                ),
                ("traded_at", models.DateTimeField(verbose_name="time")),
                ("date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Being allocated"),
                            ("awaiting", "Awaiting position confirmation"),
                            ("done", "Done"),
                            ("cancelled", "Cancelled"),
                            ("unfinished", "Unfinished at the cut-off"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "cancelled_in_trading",
                    models.BooleanField(
                        default=False, verbose_name="cancelled only in the trading system"
                    ),
                ),
                ("limits", models.JSONField()),
                ("due_at", models.DateTimeField(verbose_name="cut-off")),
                ("closed", models.BooleanField(default=False)),
                ("archive_at", models.DateTimeField()),
                ("archived", models.BooleanField(default=False, verbose_name="archived")),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="buyer",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="asset",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão trade",
                "verbose_name_plural": "Balcão trades",
            },
        ),
        migrations.AddField(
            model_name="otcside",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sides",
                to="otc.otctrade",
                verbose_name="trade",
            ),
        ),
        migrations.CreateModel(
            name="Pair",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "segment",
                    models.CharField(
                        choices=[("selic", "Selic bonds"), ("private", "Private assets")],
                        max_length=7,
                        verbose_name="segment",
                    ),
                ),
                ("number", models.BigIntegerField(verbose_name="command or control number")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting", "Awaiting position confirmation"),
                            ("done", "Done"),
                            ("cancelled", "Cancelled"),
                            ("unfinished", "Unconfirmed at the cut-off"),
                        ],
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
                    "buy",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="otc.otcpart",
                        verbose_name="purchase",
                    ),
                ),
                (
                    "sell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="otc.otcpart",
                        verbose_name="sale",
                    ),
                ),
            ],
            options={
                "verbose_name": "Balcão pair",
                "verbose_name_plural": "Balcão pairs",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resultfile",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="08c2b120e75e7a3415c7aa40f7bca9143cae2dae",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1c58d",
                    table="otc_resultfile",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="otc.otcaccount",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="back",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="Back",
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="counter_account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="otc.otcaccount",
                verbose_name="other account",
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="file",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="otc.resultfile",
                verbose_name="file",
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="Front",
            ),
        ),
        migrations.AddField(
            model_name="resultline",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="otc.otctrade",
                verbose_name="trade",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otcaccount",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="b574efa781b7a7cf0ded01d6eb7ba1fc720c65a2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_0fdb3",
                    table="otc_otcaccount",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otcintermediation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="92ad3616afb8b6194621de708f2e250fd34aaf82",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_7e132",
                    table="otc_otcintermediation",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="otclink",
            constraint=models.UniqueConstraint(
                condition=models.Q(("active", True), ("family", "back")),
                fields=("account",),
                name="one_back",
            ),
        ),
        migrations.AddConstraint(
            model_name="otclink",
            constraint=models.UniqueConstraint(
                condition=models.Q(("active", True), ("family", "front")),
                fields=("account", "participant", "offeror"),
                name="one_front_link",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otclink",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8462a38348d2a6a0ffb7166b1cdbfc13bfe9103a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f1027",
                    table="otc_otclink",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otcpart",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7b802df36ba4f6d6aac9f29fa3bfda11c3a153ec",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_9be55",
                    table="otc_otcpart",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otcdefault",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d891094e79dd6dac4ffb49a716dda5c02bcac3e7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_521a4",
                    table="otc_otcdefault",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="otctrade",
            index=models.Index(
                condition=models.Q(("archived", False)),
                fields=["due_at"],
                name="otc_trade_of_the_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="otctrade",
            constraint=models.UniqueConstraint(
                fields=("date", "origin", "number"), name="one_otc_trade_per_number"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otctrade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ede5629fac1e7e37f59c1052aaa1edaf40ce4937",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b08ac",
                    table="otc_otctrade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="otcside",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="51b9e60d9ef4c2485a06b672110b61222b1c9217",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_6fd5e",
                    table="otc_otcside",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="pair",
            constraint=models.UniqueConstraint(
                fields=("date", "segment", "number"), name="one_pair_per_number"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pair",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="c696216c3c38d3dbbf59786ac6fd1169f4aaf96b",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_b136b",
                    table="otc_pair",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resultline",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3bd088a0dffa42e5f57a27e6ce8dc0f5a16d4164",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_6d9a6",
                    table="otc_resultline",
                    when="BEFORE",
                ),
            ),
        ),
    ]
