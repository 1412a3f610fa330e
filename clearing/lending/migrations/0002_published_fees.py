from django.db import migrations

# B3's published table: the share of the rate, then the floor and cap in percent a year.
FEES = """
    INSERT INTO lending_lendingfee (tariff, valid_from, trading_share, trading_floor, trading_cap,
        post_trading_share, post_trading_floor, post_trading_cap)
    VALUES ('electronic', '1980-01-01', 2, 0.0025, 0.07, 18, 0.0225, 0.63),
           ('electronic_direct', '1980-01-01', 2.5, 0.006, 0.1, 18, 0.044, 0.85),
           ('registered', '1980-01-01', 0, 0, 0, 30, 0.05, 1.2),
           ('fixed_income_etf', '1980-01-01', 0, 0, 0, 30, 0.05, 1.5),
           ('compulsory', '1980-01-01', 4, 0.02, 0.25, 36, 0.18, 2.25),
           ('compulsory_etf', '1980-01-01', 0, 0, 0, 40, 0.2, 2.5)
"""


class Migration(migrations.Migration):
    dependencies = [("lending", "0001_initial")]
    operations = [migrations.RunSQL(FEES, migrations.RunSQL.noop)]
