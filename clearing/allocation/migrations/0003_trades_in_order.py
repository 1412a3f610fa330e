from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0001_initial"),
        ("allocation", "0002_statistics"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="trade",
            name="allocation__buyer_i_0e3343_idx",
        ),
        migrations.RemoveIndex(
            model_name="trade",
            name="allocation__seller__c5ef93_idx",
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buyer", "id"], name="allocation__buyer_i_68ab68_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["seller", "id"], name="allocation__seller__9cbd9a_idx"),
        ),
    ]
