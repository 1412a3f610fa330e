from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0003_roles"),
        ("allocation", "0008_bonds"),
        ("registry", "0011_large_lots_and_otc"),
    ]

    operations = [
        migrations.AddField(
            model_name="trade",
            name="rlp_improvement",
            field=models.CharField(
                choices=[("price", "A better price"), ("quantity", "More at the best price")],
                max_length=8,
                null=True,
                verbose_name="RLP improvement",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="rlp_side",
            field=models.CharField(
                choices=[("buy", "Buy"), ("sell", "Sell")],
                max_length=4,
                null=True,
                verbose_name="RLP side",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("rlp_side__isnull", False)),
                fields=["trade_date"],
                name="trade_rlp",
            ),
        ),
    ]
