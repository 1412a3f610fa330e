from django.db import migrations

# Only a COTAHIST gives an option an ISIN, and its name then starts with the file's short name.
MARK_EUROPEAN = r"""
    UPDATE registry_instrument SET style = 'european'
    WHERE kind = 'option' AND style IS NULL AND isin <> '' AND left(name, 4) = left(symbol, 4)
      AND name ~ '^[A-Z0-9]{4,}E(FM)?\y'
"""


class Migration(migrations.Migration):
    dependencies = [("registry", "0002_own_records")]

    operations = [migrations.RunSQL(MARK_EUROPEAN, migrations.RunSQL.noop, elidable=True)]
