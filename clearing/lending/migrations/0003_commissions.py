import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

REVENUE = """
    CREATE VIEW lending_lendingrevenue AS
    SELECT account.id * 1000000 + to_char(month, 'YYYYMM')::bigint AS id, participant_id,
           account.id AS account_id, investor_id, month, sum(earned) AS earned,
           sum(side.tax) AS tax, sum(paid) AS paid, sum(fees) AS fees,
           sum(commission) AS commission, sum(earned - side.tax - paid - fees - commission) AS net
    FROM lending_loanpayment payment,
    LATERAL (SELECT date_trunc('month', settlement_date::timestamp)::date AS month) period,
    LATERAL (VALUES
        (lender_account_id, remuneration, payment.tax, 0, 0, lender_commission),
        (borrower_account_id, 0, 0, remuneration, trading_fee + post_trading_fee,
         borrower_commission)) side (account_id, earned, tax, paid, fees, commission)
    JOIN registry_account account ON account.id = side.account_id
    WHERE cause <> 'transfer' OR commission <> 0
    GROUP BY account.id, participant_id, investor_id, month
"""
INVENTORY = """
    CREATE VIEW lending_lendableasset AS
    SELECT min(holding.id) AS id, participant_id, account_id, investor_id, asset_id,
           coalesce(sum(quantity - blocked) FILTER (WHERE carteira IN ('2101-6', '2906-8')), 0)
               ::bigint AS free,
           coalesce(sum(quantity - blocked) FILTER (WHERE carteira = '2390-6'), 0)::bigint
               AS pledged
    FROM custody_holding holding JOIN registry_account account ON account.id = account_id
    GROUP BY participant_id, account_id, investor_id, asset_id
"""


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0002_watch"),
        ("lending", "0002_published_fees"),
        ("registry", "0004_declared_products"),
    ]

    operations = [
        migrations.CreateModel(
            name="LendableAsset",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("free", models.BigIntegerField(verbose_name="free")),
                ("pledged", models.BigIntegerField(verbose_name="pledged")),
            ],
            options={
                "verbose_name": "lendable asset",
                "verbose_name_plural": "lendable inventory",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="LendingRevenue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                (
                    "earned",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="earned by lending"
                    ),
                ),
                (
                    "tax",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="income tax"),
                ),
                (
                    "paid",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="paid for borrowing"
                    ),
                ),
                ("fees", models.DecimalField(decimal_places=2, max_digits=28, verbose_name="fees")),
                (
                    "commission",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="commission"),
                ),
                (
                    "net",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, verbose_name="the client's net"
                    ),
                ),
            ],
            options={
                "verbose_name": "client's month of lending",
                "verbose_name_plural": "revenue by client",
                "managed": False,
            },
        ),
        migrations.AddField(
            model_name="incomestatement",
            name="commission",
            field=models.DecimalField(
                db_default=0, decimal_places=2, max_digits=28, verbose_name="commission"
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower_carried_from",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender_carried_from",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="borrower_commission",
            field=models.DecimalField(
                db_default=0, decimal_places=2, max_digits=28, verbose_name="borrower's commission"
            ),
        ),
        migrations.AddField(
            model_name="loanpayment",
            name="lender_commission",
            field=models.DecimalField(
                db_default=0, decimal_places=2, max_digits=28, verbose_name="lender's commission"
            ),
        ),
        migrations.AlterField(
            model_name="loanpayment",
            name="cause",
            field=models.CharField(
                choices=[
                    ("maturity", "Maturity"),
                    ("early_settlement", "Early settlement"),
                    ("renewal", "Renewal"),
                    ("take_over", "Take-over"),
                    ("corporate", "Corporate action"),
                    ("transfer", "Transfer"),
                ],
                max_length=16,
                verbose_name="cause",
            ),
        ),
        migrations.CreateModel(
            name="LoanCommission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("lend", "Lend"), ("borrow", "Borrow")],
                        max_length=6,
                        verbose_name="side",
                    ),
                ),
                (
                    "rate",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="rate, % a year"
                    ),
                ),
                (
                    "share",
                    models.DecimalField(
                        decimal_places=4, max_digits=8, verbose_name="% of the remuneration"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "loan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lending.loan",
                        verbose_name="loan",
                    ),
                ),
                (
                    "paid_to",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="paid to",
                    ),
                ),
            ],
            options={
                "verbose_name": "commission",
                "verbose_name_plural": "commissions",
            },
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower_commission",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loancommission",
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender_commission",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lending.loancommission",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loancommission",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d18b709fdeefea3e3ea898cd2de742875407cbf7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_56b2f",
                    table="lending_loancommission",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunSQL(REVENUE, "DROP VIEW lending_lendingrevenue"),
        migrations.RunSQL(INVENTORY, "DROP VIEW lending_lendableasset"),
    ]
