from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("matching", "0009_rlp_orders_by_day")]

    operations = [
        # Every listing is rewritten at each phase. With room on its own page, PostgreSQL reuses the
        # old versions' space at once; without it, 3,000 books grow the table by 50 MB a day.
        migrations.RunSQL(
            "ALTER TABLE matching_listing SET (fillfactor = 30)",
            "ALTER TABLE matching_listing RESET (fillfactor)",
        )
    ]
