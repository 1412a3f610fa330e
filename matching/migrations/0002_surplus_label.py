from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="auction",
            name="surplus",
            field=models.BigIntegerField(verbose_name="surplus: to buy (+), to sell (-)"),
        ),
    ]
