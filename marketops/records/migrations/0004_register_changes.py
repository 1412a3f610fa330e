import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0002_user_session_series"),
        ("records", "0003_reason_shown"),
    ]

    operations = [
        migrations.CreateModel(
            name="RegisterChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="market time")),
                (
                    "register",
                    models.CharField(
                        choices=[
                            ("participant", "Participant"),
                            ("investor", "Investor"),
                            ("instrument", "Instrument"),
                        ],
                        max_length=16,
                        verbose_name="register",
                    ),
                ),
                ("record", models.CharField(max_length=20, verbose_name="record")),
                ("field", models.CharField(max_length=32, verbose_name="field")),
                ("before", models.TextField(blank=True, verbose_name="before")),
                ("after", models.TextField(blank=True, verbose_name="after")),
                ("by_house", models.BooleanField(verbose_name="changed by the house")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "kept_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="record kept by",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a register",
                "verbose_name_plural": "changes of the registers",
                "indexes": [
                    models.Index(
                        fields=["register", "record"], name="records_reg_registe_939d8d_idx"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registerchange",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="30831a9722ab708555a348614971f5384f8080b1",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_123ba",
                    table="records_registerchange",
                    when="BEFORE",
                ),
            ),
        ),
    ]
