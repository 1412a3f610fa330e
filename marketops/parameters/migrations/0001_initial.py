import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ParameterValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=64, verbose_name="parameter")),
                ("value", models.JSONField(verbose_name="value")),
                ("valid_from", models.DateTimeField(verbose_name="valid from")),
                ("reason", models.CharField(blank=True, max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "parameter change",
                "verbose_name_plural": "parameter changes",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parametervalue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="109a0bac2a6d1bc44e1812dfd3421985d0f80350",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1f240",
                    table="parameters_parametervalue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
