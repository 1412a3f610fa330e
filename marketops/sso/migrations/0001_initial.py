import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import marketops.encryption.fields
from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0002_user_session_series"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="IdentityProvider",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issuer", models.CharField(max_length=500, verbose_name="provider's address")),
                (
                    "client_id",
                    models.CharField(max_length=200, verbose_name="client ID at the provider"),
                ),
                (
                    "client_secret",
                    marketops.encryption.fields.EncryptedField(verbose_name="client secret"),
                ),
                (
                    "claim",
                    models.CharField(
                        default="sub", max_length=64, verbose_name="identifying claim"
                    ),
                ),
                ("registered_at", models.DateTimeField(verbose_name="registered at")),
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
                "verbose_name": "identity provider",
                "verbose_name_plural": "identity providers",
            },
        ),
        migrations.CreateModel(
            name="LinkedLogin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "subject",
                    models.CharField(max_length=255, verbose_name="known to the provider as"),
                ),
                ("linked_at", models.DateTimeField(verbose_name="linked at")),
                ("unlinked_at", models.DateTimeField(null=True, verbose_name="unlinked at")),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="sso.identityprovider",
                        verbose_name="identity provider",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "linked login",
                "verbose_name_plural": "linked logins",
            },
        ),
        migrations.AddConstraint(
            model_name="identityprovider",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)),
                fields=("participant",),
                name="one_identity_provider_each",
                nulls_distinct=False,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="identityprovider",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ebe10fd9ee304f8483eb5ee837e59b81f8f885dd",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_f3092",
                    table="sso_identityprovider",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="linkedlogin",
            constraint=models.UniqueConstraint(
                condition=models.Q(("unlinked_at", None)),
                fields=("provider", "subject"),
                name="subject_linked_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="linkedlogin",
            constraint=models.UniqueConstraint(
                condition=models.Q(("unlinked_at", None)),
                fields=("user",),
                name="login_linked_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="linkedlogin",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="40912b7e372a319accfa669c868250cab1021258",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e1f3a",
                    table="sso_linkedlogin",
                    when="BEFORE",
                ),
            ),
        ),
    ]
