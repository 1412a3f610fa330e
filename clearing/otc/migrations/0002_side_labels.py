import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("otc", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="otcdefault",
            name="side",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="otc.otcside",
                verbose_name="Balcão side",
            ),
        ),
        migrations.AlterField(
            model_name="otcpart",
            name="side",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="parts",
                to="otc.otcside",
                verbose_name="Balcão side",
            ),
        ),
    ]
