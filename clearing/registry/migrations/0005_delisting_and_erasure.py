from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0004_declared_products"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="delisted_on",
            field=models.DateField(null=True, verbose_name="delisted on"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="issued_quantity",
            field=models.BigIntegerField(null=True, verbose_name="issued quantity"),
        ),
        migrations.AddField(
            model_name="investor",
            name="erased_on",
            field=models.DateField(null=True, verbose_name="erased on"),
        ),
    ]
