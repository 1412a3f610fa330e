from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0007_large_lots_and_otc"),
    ]

    operations = [
        migrations.AddField(
            model_name="command",
            name="hidden_before",
            field=models.BigIntegerField(db_default=0, null=True),
        ),
        migrations.AddField(
            model_name="listing",
            name="closing_call",
            field=models.BooleanField(
                db_default=False, default=False, verbose_name="the block book has a closing call"
            ),
        ),
        migrations.AddField(
            model_name="listing",
            name="crosses_yield",
            field=models.BooleanField(
                db_default=True, default=True, verbose_name="a better block order stops a cross"
            ),
        ),
        migrations.AddField(
            model_name="listing",
            name="hidden_commands",
            field=models.BigIntegerField(db_default=0, default=0),
        ),
        migrations.AddField(
            model_name="listing",
            name="rlp",
            field=models.CharField(
                choices=[
                    ("joins", "Joins the best price in a spread of one tick"),
                    ("switches_off", "Switches off in a spread of one tick"),
                    ("barred", "Not allowed"),
                ],
                db_default="joins",
                default="joins",
                max_length=12,
                verbose_name="RLP",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="improvement_ticks",
            field=models.PositiveSmallIntegerField(null=True, verbose_name="ticks of improvement"),
        ),
        migrations.AddField(
            model_name="order",
            name="retail",
            field=models.BooleanField(db_default=False, verbose_name="retail, opted in to RLP"),
        ),
        migrations.AddField(
            model_name="order",
            name="waive_priority",
            field=models.BooleanField(db_default=False, verbose_name="waives priority over RLP"),
        ),
        migrations.AlterField(
            model_name="listing",
            name="auction_only",
            field=models.CharField(
                choices=[
                    ("no", "No"),
                    ("untraded", "Yes: untraded for four months"),
                    ("small_float", "Yes: its float is too small"),
                    ("derivative", "Yes: a derivative without continuous trading"),
                    ("block", "Yes: a block book without continuous trading"),
                ],
                default="no",
                max_length=12,
                verbose_name="auction only",
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="place",
            field=models.CharField(
                choices=[
                    ("booked", "In the book"),
                    ("at_market", "In the auction, without a limit"),
                    ("stopped", "Waiting for its trigger"),
                    ("asleep", "Set aside"),
                    ("hidden", "Hidden from the market"),
                ],
                max_length=10,
                null=True,
                verbose_name="place",
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="type",
            field=models.CharField(
                choices=[
                    ("limit", "Limit"),
                    ("market", "Market"),
                    ("market_protected", "Market with protection"),
                    ("stop", "Stop"),
                    ("stop_protected", "Stop with protection"),
                    ("rlp", "Retail liquidity (RLP)"),
                    ("cross", "Side of a cross"),
                    ("reentered", "Side of a cancelled trade"),
                ],
                max_length=20,
                verbose_name="type",
            ),
        ),
    ]
