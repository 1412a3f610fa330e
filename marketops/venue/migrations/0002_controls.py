from django.db import migrations

# All are off, so that programs written before there were controls go on working.
CONTROLS = """
    INSERT INTO venue_control (name, "on")
    VALUES ('deposits', false), ('incoming_movements', false), ('house_answers', false),
           ('dual_control', false), ('default_margin', false)
"""


class Migration(migrations.Migration):
    dependencies = [("venue", "0001_initial")]
    operations = [migrations.RunSQL(CONTROLS, migrations.RunSQL.noop)]
