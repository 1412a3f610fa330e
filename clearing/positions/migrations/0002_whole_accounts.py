import django.db.models.deletion
from django.db import migrations, models

MARGINS = """
    CREATE VIEW positions_accountmargin AS
    SELECT account.id, account.id AS account_id, account.participant_id,
           coalesce(link.to_account_id, account.id) AS called_in_id
    FROM registry_account account
    LEFT JOIN registry_link link ON from_account_id = account.id
        AND link.type = 'margin_consolidation' AND link.status = 'active'
    WHERE account.opened
"""


class Migration(migrations.Migration):
    dependencies = [
        ("positions", "0001_initial"),
        ("registry", "0004_declared_products"),
    ]

    operations = [
        migrations.CreateModel(
            name="AccountMargin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "verbose_name": "account's margin",
                "verbose_name_plural": "margin by account",
                "managed": False,
            },
        ),
        migrations.AddField(
            model_name="transfer",
            name="keeps_collateral",
            field=models.BooleanField(
                db_default=False, default=False, verbose_name="the collateral stays"
            ),
        ),
        migrations.AddField(
            model_name="transfer",
            name="moves_holdings",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="transfer",
            name="whole_account",
            field=models.BooleanField(
                db_default=False, default=False, verbose_name="the whole account"
            ),
        ),
        migrations.CreateModel(
            name="TransferHolding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "carteira",
                    models.CharField(
                        choices=[
                            ("2101-6", "2101-6 free"),
                            ("2105-9", "2105-9 margin financing"),
                            ("2194-6", "2194-6 court lien"),
                            ("2201-2", "2201-2 lending cover"),
                            ("2390-6", "2390-6 collateral"),
                            ("2409-0", "2409-0 cash sale cover"),
                            ("2601-8", "2601-8 forward cover"),
                            ("2701-4", "2701-4 option cover"),
                            ("2801-0", "2801-0 on offer for lending"),
                            ("2906-8", "2906-8 participant's control"),
                        ],
                        max_length=6,
                    ),
                ),
                ("quantity", models.PositiveBigIntegerField()),
                ("moved", models.PositiveBigIntegerField(null=True)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holdings",
                        to="positions.transfer",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TransferRemainder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cash", "Cash"),
                            ("option", "Option"),
                            ("future", "Future"),
                            ("forward", "Forward"),
                            ("loan", "Loan"),
                            ("fail", "Failed delivery"),
                            ("buy_in", "Buy-in"),
                            ("holding", "Holding"),
                            ("cash_collateral", "Cash collateral"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "carteira",
                    models.CharField(
                        choices=[
                            ("2101-6", "2101-6 free"),
                            ("2105-9", "2105-9 margin financing"),
                            ("2194-6", "2194-6 court lien"),
                            ("2201-2", "2201-2 lending cover"),
                            ("2390-6", "2390-6 collateral"),
                            ("2409-0", "2409-0 cash sale cover"),
                            ("2601-8", "2601-8 forward cover"),
                            ("2701-4", "2701-4 option cover"),
                            ("2801-0", "2801-0 on offer for lending"),
                            ("2906-8", "2906-8 participant's control"),
                        ],
                        max_length=6,
                        null=True,
                    ),
                ),
                ("quantity", models.BigIntegerField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=28, null=True)),
                ("rule", models.CharField(max_length=8, null=True)),
                ("detail", models.TextField()),
                (
                    "instrument",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="remainders",
                        to="positions.transfer",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.RunSQL(MARGINS, "DROP VIEW positions_accountmargin"),
    ]
