import django.contrib.postgres.fields
from django.db import migrations, models

# The steps as they stood while `progress` was an index into them.
NAME_THE_STEPS = """
    UPDATE settlement_settlementday SET steps_done = (ARRAY[
        'close_answers', 'open', 'first_cycle', 'close_late_answers', 'last_cycle', 'deliver',
        'deliver_debt', 'close_margin', 'special_accounts', 'finalise', 'exchange', 'close'
    ])[1:progress]
"""


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0002_watch"),
    ]

    operations = [
        migrations.AddField(
            model_name="settlementday",
            name="steps_done",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=40), default=list, size=None
            ),
        ),
        migrations.RunSQL(NAME_THE_STEPS, migrations.RunSQL.noop, elidable=True),
        migrations.AddConstraint(
            model_name="settlementday",
            constraint=models.CheckConstraint(
                condition=models.Q(("steps_done__len", models.F("progress"))),
                name="progress_counts_steps",
            ),
        ),
    ]
