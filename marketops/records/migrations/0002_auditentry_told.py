from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="auditentry",
            name="told",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
