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
            name="DayEnd",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=10, unique=True, verbose_name="day")),
                ("date", models.DateField(unique=True, verbose_name="date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        default="running",
                        max_length=8,
                        verbose_name="status",
                    ),
                ),
                ("started_at", models.DateTimeField(verbose_name="started at")),
            ],
            options={
                "verbose_name": "day end",
                "verbose_name_plural": "day ends",
            },
        ),
        migrations.CreateModel(
            name="DayEndStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, verbose_name="name")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                        ],
                        default="waiting",
                        max_length=8,
                        verbose_name="status",
                    ),
                ),
                ("count", models.BigIntegerField(default=0, verbose_name="records")),
                ("detail", models.TextField(blank=True, verbose_name="what went wrong")),
                ("runs", models.PositiveIntegerField(default=0, verbose_name="runs")),
                ("ran_at", models.DateTimeField(null=True, verbose_name="ran at")),
                ("milliseconds", models.BigIntegerField(null=True, verbose_name="milliseconds")),
            ],
            options={
                "verbose_name": "day-end step",
                "verbose_name_plural": "day-end steps",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dayend",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7c8656394c21d6bf7a7ba99d03dd23d0d039a7bd",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_cda53",
                    table="dayend_dayend",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="dayendstep",
            name="day_end",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="steps",
                to="dayend.dayend",
                verbose_name="day",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dayendstep",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="c48b37e3e3119b310d477c000dbc87cf2fdae89a",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_4199e",
                    table="dayend_dayendstep",
                    when="BEFORE",
                ),
            ),
        ),
    ]
