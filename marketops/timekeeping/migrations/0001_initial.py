import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="DeadlineRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=64, verbose_name="deadline")),
                ("due_at", models.DateTimeField(verbose_name="due at")),
                ("ran_at", models.DateTimeField(verbose_name="ran at")),
            ],
            options={
                "verbose_name": "deadline run",
                "verbose_name_plural": "deadline runs",
            },
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("name", models.CharField(max_length=32, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="CalendarOverride",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "calendar",
                    models.CharField(
                        choices=[
                            ("exchange", "Exchange"),
                            ("banking", "Banking"),
                            ("bee4", "BEE4"),
                        ],
                        max_length=10,
                        verbose_name="calendar",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("is_business_day", models.BooleanField(verbose_name="business day")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "calendar override",
                "verbose_name_plural": "calendar overrides",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("calendar", "date"), name="one_override_per_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Clock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sandbox", models.BooleanField(verbose_name="sandbox")),
                ("running", models.BooleanField(verbose_name="running")),
                ("started_at", models.DateTimeField(verbose_name="started at")),
                ("market_time", models.DateTimeField(verbose_name="market time")),
                ("wall_time", models.DateTimeField(verbose_name="wall time")),
            ],
            options={
                "verbose_name": "market clock",
                "verbose_name_plural": "market clock",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_clock")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clock",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="66861902d7c964e6075a36b320cfb4cad9b5dbd5",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e7659",
                    table="timekeeping_clock",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="clock",
            trigger=pgtrigger.compiler.Trigger(
                name="forward_in_sandbox_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (NOT OLD.sandbox OR NOT NEW.sandbox OR NEW.market_time < OLD.market_time)",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="d0cd30ff82a5819801050110394ae52a1cbcdcd5",
                    operation="UPDATE",
                    pgid="pgtrigger_forward_in_sandbox_only_227be",
                    table="timekeeping_clock",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="deadlinerun",
            index=models.Index(fields=["name", "due_at"], name="timekeeping_name_74d69d_idx"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deadlinerun",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="408550464a8d7b6384cf26984d77e15775b9337c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_07301",
                    table="timekeeping_deadlinerun",
                    when="BEFORE",
                ),
            ),
        ),
    ]
