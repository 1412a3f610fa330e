import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="FileImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("kind", models.CharField(max_length=32, verbose_name="kind")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("at", models.DateTimeField(verbose_name="imported at")),
                ("dry_run", models.BooleanField(verbose_name="dry run")),
                ("rows", models.BigIntegerField(verbose_name="rows read")),
                ("counts", models.JSONField(verbose_name="result")),
                ("notes", models.JSONField(verbose_name="notes")),
            ],
            options={
                "verbose_name": "import",
                "verbose_name_plural": "imports",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fileimport",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="26544ca774820e441b3a7ac23d3835873511f7cb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ba413",
                    table="imports_fileimport",
                    when="BEFORE",
                ),
            ),
        ),
    ]
