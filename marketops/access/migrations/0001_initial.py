import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Participant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=10, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("document", models.CharField(max_length=14, null=True, verbose_name="CNPJ")),
                (
                    "group",
                    models.CharField(blank=True, max_length=64, verbose_name="financial group"),
                ),
                ("active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "accepts_outside_trades",
                    models.BooleanField(
                        default=True, verbose_name="accepts outside venues' trades"
                    ),
                ),
                (
                    "roles",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("PNP", "Full trading participant (PNP)"),
                                ("PL", "Settlement participant (PL)"),
                                ("PN", "Trading participant (PN)"),
                                ("MC", "Clearing member (MC)"),
                                ("AC", "Custodian (AC)"),
                            ],
                            max_length=3,
                        ),
                        size=None,
                        verbose_name="roles",
                    ),
                ),
                (
                    "clearing_member",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="clearing member",
                    ),
                ),
            ],
            options={
                "verbose_name": "participant",
                "verbose_name_plural": "participants",
            },
        ),
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=64, verbose_name="name")),
                ("token_hash", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(verbose_name="created at")),
                (
                    "expires_at",
                    models.DateTimeField(null=True, verbose_name="expires, by the wall clock"),
                ),
                ("revoked_at", models.DateTimeField(null=True, verbose_name="revoked at")),
                (
                    "order_entry_only",
                    models.BooleanField(default=False, verbose_name="order entry only"),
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
                "verbose_name": "connection",
                "verbose_name_plural": "connections",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                ("username", models.CharField(max_length=64, unique=True, verbose_name="name")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("supervisor", "Supervisor"),
                            ("operator", "Operator"),
                            ("viewer", "Viewer"),
                        ],
                        max_length=10,
                        verbose_name="role",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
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
                "verbose_name": "user",
                "verbose_name_plural": "users",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1ec3027e7432946ab8e13f6f72cd9b4b12988122",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ae4be",
                    table="access_participant",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="connection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d35f572df871ab479a65f77c03f08240c490c32a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f1194",
                    table="access_connection",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("role", "viewer"),
                    models.Q(("participant", None), ("role", "supervisor")),
                    models.Q(("participant__isnull", False), ("role", "operator")),
                    _connector="OR",
                ),
                name="user_role_fits_employer",
            ),
        ),
    ]
