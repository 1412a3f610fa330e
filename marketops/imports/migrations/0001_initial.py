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
                "verbose_name": "import",
                "verbose_name_plural": "imports",
            },
        ),
        migrations.CreateModel(
            name="ImportJob",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sender", models.CharField(max_length=200, verbose_name="sent by")),
                ("channel", models.CharField(max_length=10)),
                ("language", models.CharField(max_length=10)),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("kind", models.CharField(blank=True, max_length=32, verbose_name="kind")),
                ("options", models.JSONField()),
                ("dry_run", models.BooleanField(verbose_name="dry run")),
                ("at", models.DateTimeField(verbose_name="sent at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting for its turn"),
                            ("running", "Running"),
                            ("preview", "Previewed"),
                            ("effective", "Loaded"),
                            ("rejected", "Rejected"),
                            ("failed", "Failed"),
                            ("discarded", "Discarded"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("kept_until", models.DateTimeField(null=True)),
                ("lines_done", models.BigIntegerField(default=0, verbose_name="lines done")),
                ("lines_total", models.BigIntegerField(default=0, verbose_name="lines in all")),
                ("rows", models.BigIntegerField(null=True, verbose_name="rows read")),
                ("counts", models.JSONField(default=dict, verbose_name="result")),
                ("notes", models.JSONField(default=list, verbose_name="notes")),
                ("preview", models.JSONField(default=list, verbose_name="first rows")),
                ("detail", models.TextField(blank=True, verbose_name="cause")),
                ("errors", models.JSONField(default=list, verbose_name="errors")),
                (
                    "file_import",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.fileimport",
                        verbose_name="import",
                    ),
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
                "verbose_name": "upload",
                "verbose_name_plural": "uploads",
            },
        ),
        migrations.CreateModel(
            name="JobPiece",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pieces",
                        to="imports.importjob",
                    ),
                ),
            ],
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
        migrations.AddIndex(
            model_name="importjob",
            index=models.Index(
                condition=models.Q(("status__in", ["pending", "running", "preview"])),
                fields=["status"],
                name="import_job_open",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="importjob",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7f26076111569343750cf096e916b66c01d6e54a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_472f3",
                    table="imports_importjob",
                    when="BEFORE",
                ),
            ),
        ),
    ]
