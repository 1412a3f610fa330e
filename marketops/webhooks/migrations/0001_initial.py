import django.db.models.deletion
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
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.CharField(max_length=500, verbose_name="address")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("paused", "Paused"),
                            ("failed", "Stopped after repeated failures"),
                            ("barred", "Address no longer allowed"),
                            ("ended", "Ended"),
                        ],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("created_at", models.DateTimeField(verbose_name="created at")),
                ("cursor", models.BigIntegerField(verbose_name="delivered up to")),
                ("message_id", models.CharField(max_length=40, null=True)),
                ("message_cursor", models.BigIntegerField(null=True)),
                (
                    "failures",
                    models.PositiveIntegerField(default=0, verbose_name="failures in a row"),
                ),
                (
                    "retry_at",
                    models.DateTimeField(null=True, verbose_name="next attempt, by the wall clock"),
                ),
                ("signing_secret", models.CharField(max_length=64)),
                ("old_secret", models.CharField(max_length=64, null=True)),
                (
                    "old_secret_until",
                    models.DateTimeField(null=True, verbose_name="old secret signs until"),
                ),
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
                "verbose_name": "webhook",
                "verbose_name_plural": "webhooks",
            },
        ),
        migrations.CreateModel(
            name="WebhookAddress",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.CharField(max_length=500, verbose_name="address")),
                ("allowed_at", models.DateTimeField(verbose_name="allowed at")),
                ("withdrawn_at", models.DateTimeField(null=True, verbose_name="withdrawn at")),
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
                "verbose_name": "allowed address",
                "verbose_name_plural": "allowed addresses",
            },
        ),
        migrations.CreateModel(
            name="WebhookAttempt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="wall time")),
                ("message_id", models.CharField(max_length=40, verbose_name="message id")),
                ("first_event", models.BigIntegerField(verbose_name="first event")),
                ("last_event", models.BigIntegerField(verbose_name="last event")),
                ("events", models.PositiveIntegerField(verbose_name="events")),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("delivered", "Delivered"),
                            ("refused", "Answered with a status other than 2xx"),
                            ("timed_out", "No answer in time"),
                            ("unreachable", "Could not connect"),
                            ("untrusted", "The TLS handshake or certificate failed"),
                            ("broken", "The answer was cut short or was not HTTP"),
                            ("barred", "Not sent: the address is not allowed"),
                        ],
                        max_length=12,
                        verbose_name="outcome",
                    ),
                ),
                (
                    "http_status",
                    models.PositiveSmallIntegerField(null=True, verbose_name="HTTP status"),
                ),
                ("milliseconds", models.PositiveIntegerField(verbose_name="milliseconds")),
                (
                    "webhook",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="webhooks.webhook",
                        verbose_name="webhook",
                    ),
                ),
            ],
            options={
                "verbose_name": "webhook attempt",
                "verbose_name_plural": "webhook attempts",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="webhook",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1dd115fae90e0d1016e917ca01180d3b9f81c1ca",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_0c4be",
                    table="webhooks_webhook",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="webhookaddress",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)),
                fields=("participant", "url"),
                name="address_allowed_once",
                nulls_distinct=False,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="webhookaddress",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="602653e2aee4cf9a7b88001acb28ac136351b0ba",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_53634",
                    table="webhooks_webhookaddress",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="webhookattempt",
            index=models.Index(fields=["webhook", "at"], name="webhooks_we_webhook_ce21a4_idx"),
        ),
    ]
