from django.db import migrations

# A listing's figure was never kept up, so one that a corporate action or custody contradicts is
# not taken.
COPY = """
    WITH changing AS (
        SELECT * FROM corporate_corporateaction
        WHERE status = 'applied' AND kind NOT IN ('dividend', 'interest_on_capital', 'income')
    ), changed (id) AS (
        SELECT unnest(ARRAY[asset_id, subscribes_id, receipt_id]) FROM changing
        UNION SELECT asset_id FROM corporate_proceeds WHERE event_id IN (SELECT id FROM changing)
    )
    UPDATE registry_instrument asset SET issued_quantity = shares_outstanding
    FROM matching_listing
    WHERE instrument_id = asset.id AND shares_outstanding > 0
      AND kind NOT IN ('odd_lot', 'option', 'future', 'forward', 'exercise', 'index', 'loan',
                       'other')
      AND NOT EXISTS (SELECT FROM changed WHERE changed.id = asset.id)
      AND shares_outstanding >= (
          SELECT coalesce(-sum(quantity), 0) FROM custody_entry
          WHERE account_id IS NULL AND asset_id = asset.id AND book = 'outside')
"""


class Migration(migrations.Migration):
    dependencies = [
        ("corporate", "0002_bdr_programme_end"),
        ("custody", "0002_watch"),
        ("matching", "0002_surplus_label"),
        ("registry", "0005_delisting_and_erasure"),
    ]

    operations = [migrations.RunSQL(COPY, migrations.RunSQL.noop, elidable=True)]
