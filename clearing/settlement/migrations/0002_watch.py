import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0002_watch"),
        ("settlement", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="watch_inserts",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_watch (accounts)\n            SELECT array_agg(DISTINCT account_id) FROM new_rows WHERE side = 'debit' AND quantity > settled_quantity + failed_quantity HAVING count(*) > 0;\n            RETURN NULL;\n        ",
                    hash="cbe30b61493a07f7dc76f8dfb509330c6eb30ac1",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_watch_inserts_4523b",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="settlement_instruction",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="watch_updates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            INSERT INTO custody_watch (accounts)\n            SELECT array_agg(DISTINCT account_id) FROM new_rows WHERE side = 'debit' AND quantity > settled_quantity + failed_quantity HAVING count(*) > 0;\n            RETURN NULL;\n        ",
                    hash="09cc8a2c7611e9d0a484474c4ab8e712fd77673a",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_watch_updates_c2951",
                    referencing="REFERENCING NEW TABLE AS new_rows ",
                    table="settlement_instruction",
                    when="AFTER",
                ),
            ),
        ),
    ]
