import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0001_initial"),
        ("custody", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "accounts",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                ("sifted", models.BooleanField(db_default=False)),
            ],
        ),
        migrations.AlterField(
            model_name="entry",
            name="movement",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="entries",
                to="custody.movement",
                verbose_name="movement",
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                fields=["movement", "carrier"], name="custody_ent_movemen_393f90_idx"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="holding",
            trigger=pgtrigger.compiler.Trigger(
                name="watch_updates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_watch (accounts)\n            SELECT array_agg(DISTINCT account_id) FROM new_rows WHERE true HAVING count(*) > 0;\n            RETURN NULL;\n        ",
                    hash="d2944434eab7d3269541c32641dc7995b6dc8764",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_watch_updates_ae7fa",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="custody_holding",
                    when="AFTER",
                ),
            ),
        ),
    ]
