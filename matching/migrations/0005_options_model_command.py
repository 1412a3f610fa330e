from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0004_rulebook_labels"),
    ]

    operations = [
        migrations.AlterField(
            model_name="command",
            name="kind",
            field=models.CharField(
                choices=[
                    ("new", "New order"),
                    ("amend", "Amendment"),
                    ("cancel", "Cancellation"),
                    ("cross", "Cross"),
                    ("cancel_many", "Cancellation of many"),
                    ("configure", "New parameters"),
                    ("confirm_cover", "Check of cover"),
                    ("halt", "Halt"),
                    ("resume", "Resumption"),
                    ("fail_over", "Failover"),
                    ("auction", "Auction"),
                    ("material_fact", "Material fact"),
                    ("set_reference", "Reference price"),
                    ("set_outside_price", "Outside price"),
                    ("set_model", "Model-based tunnels"),
                    ("open_session", "New session"),
                    ("tick", "Timetable"),
                    ("purge", "Cancellation by the venue"),
                    ("set_credit", "Counterparty limits"),
                    ("restate", "Corrected trade"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
    ]
