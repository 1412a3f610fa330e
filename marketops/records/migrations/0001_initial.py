import django.core.serializers.json
import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="EventPacket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("public", models.BooleanField(default=False, verbose_name="public")),
                ("at", models.DateTimeField(verbose_name="market time")),
                ("size", models.PositiveIntegerField(verbose_name="size")),
                ("events", models.JSONField(verbose_name="events")),
                (
                    "last_cursor",
                    models.BigIntegerField(null=True, unique=True, verbose_name="last cursor"),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.connection",
                        verbose_name="connection",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "event packet",
                "verbose_name_plural": "event feed",
            },
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("caller", models.CharField(max_length=200)),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("ticket", models.JSONField(null=True)),
                ("status", models.PositiveSmallIntegerField(null=True)),
                ("answer", models.TextField(blank=True)),
                (
                    "created_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("caller", "key"), name="one_use_per_key")
                ],
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="market time")),
                (
                    "recorded_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(),
                        verbose_name="wall time",
                    ),
                ),
                ("actor", models.CharField(max_length=64, verbose_name="who")),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("api", "API"),
                            ("browser", "Browser"),
                            ("command", "Command line"),
                            ("system", "System"),
                        ],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("action", models.CharField(max_length=64, verbose_name="action")),
                (
                    "subject_type",
                    models.CharField(blank=True, max_length=64, verbose_name="record type"),
                ),
                ("subject_id", models.BigIntegerField(null=True, verbose_name="record id")),
                ("subject", models.TextField(blank=True, verbose_name="record")),
                (
                    "data",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, verbose_name="input"
                    ),
                ),
                (
                    "changes",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder,
                        verbose_name="changes",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit log",
                "indexes": [
                    models.Index(
                        fields=["subject_type", "subject_id"], name="records_aud_subject_1feada_idx"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a2cd37aca902a77a1c8c8355a81b00774981080f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_3cd45",
                    table="records_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="eventpacket",
            index=models.Index(
                fields=["participant", "last_cursor"], name="records_eve_partici_2725f4_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="eventpacket",
            index=models.Index(
                condition=models.Q(("public", True)), fields=["last_cursor"], name="packet_public"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="eventpacket",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="22f69858b2e6629be68c50823583d70b217b43ae",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_93d55",
                    table="records_eventpacket",
                    when="BEFORE",
                ),
            ),
        ),
    ]
