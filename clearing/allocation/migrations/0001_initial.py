import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("approvals", "0001_initial"),
        ("custody", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="TradeStatistic",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("venue", models.CharField(max_length=10, verbose_name="venue")),
                ("date", models.DateField(verbose_name="date")),
                ("open", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="open")),
                ("high", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="high")),
                ("low", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="low")),
                (
                    "close",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="last"),
                ),
                (
                    "average",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="average"),
                ),
                ("trades", models.BigIntegerField(verbose_name="trades")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "volume",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="volume"),
                ),
            ],
            options={
                "verbose_name": "day's statistics",
                "verbose_name_plural": "statistics",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="CutOffMove",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "cut_off",
                    models.CharField(
                        choices=[
                            ("capture", "Capture of outside trades"),
                            (
                                "capture_on_expiry",
                                "Capture of outside trades, when equity options expire",
                            ),
                            ("resident_cash", "Allocation of cash equities to residents"),
                            ("cash", "Final allocation of cash equities, on T+1"),
                            ("option", "Final allocation of options and forwards"),
                            ("future", "Final allocation of financial futures"),
                            (
                                "cmn_2687_future",
                                "Allocation of financial futures to CMN 2.687 investors",
                            ),
                            ("stock_future", "Final allocation of stock futures"),
                            (
                                "expiring_option",
                                "Final allocation of equity options on their expiry date",
                            ),
                            ("to_master", "From admincon, intermediary or fintermo to a master"),
                            ("cover", "Naming 2409-0 on the trade date"),
                            ("cover_next_day", "Naming 2409-0, on T+1"),
                            ("give_up", "Give-ups out of admincon or fintermo"),
                            (
                                "non_resident_give_up",
                                "Those give-ups for non-residents' cash trades, on T+1",
                            ),
                            ("future_give_up", "Give-ups of futures"),
                            (
                                "cmn_2687_give_up",
                                "Give-ups of financial futures for CMN 2.687 investors",
                            ),
                            ("expiring_give_up", "Give-ups of equity options on their expiry date"),
                            ("debt_d0", "Final allocation of D+0 private fixed income"),
                            ("debt_d0_give_up", "Its give-ups out of admincon"),
                            ("debt_d1", "Final allocation of D+1 private fixed income"),
                            ("debt_d1_give_up", "Give-ups of D+1 fixed income out of admincon"),
                            ("loan_d0", "Final allocation of D+0 loans"),
                            ("loan_d0_custody", "Custodians' answers on D+0 loans"),
                            ("loan_d0_give_up", "Give-ups of D+0 loans"),
                            ("loan_d1", "Final allocation of D+1 loans"),
                            ("loan_d1_custody", "Custodians' answers on D+1 loans"),
                            ("loan_d1_give_up", "Give-ups of D+1 loans"),
                        ],
                        max_length=24,
                        verbose_name="cut-off",
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="moved to")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "moved cut-off",
                "verbose_name_plural": "moved cut-offs",
            },
        ),
        migrations.CreateModel(
            name="GiveUp",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "kind",
                    models.CharField(
                        choices=[("brokerage", "Brokerage"), ("tripartite", "Tripartite")],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("confirmed", "Confirmed"),
                            ("return_requested", "Return requested"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("indicated_at", models.DateTimeField(verbose_name="indicated at")),
                ("late", models.BooleanField(verbose_name="indicated late")),
                ("answer_by", models.DateTimeField(verbose_name="window ends at")),
                ("co_located", models.BooleanField(verbose_name="from co-location")),
            ],
            options={
                "verbose_name": "give-up",
                "verbose_name_plural": "give-ups",
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("venue", models.CharField(max_length=10, verbose_name="venue")),
                ("number", models.BigIntegerField(verbose_name="number")),
                ("traded_at", models.DateTimeField(verbose_name="time")),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("buy_order", models.BigIntegerField(null=True, verbose_name="buy order")),
                ("sell_order", models.BigIntegerField(null=True, verbose_name="sell order")),
                (
                    "after_market",
                    models.BooleanField(db_default=False, verbose_name="in the after-market"),
                ),
                ("cancelled_at", models.DateTimeField(null=True, verbose_name="cancelled at")),
                ("least_part", models.BigIntegerField(null=True, verbose_name="least part")),
            ],
            options={
                "verbose_name": "trade",
                "verbose_name_plural": "trades",
            },
        ),
        migrations.CreateModel(
            name="TradeCorrection",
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
                            ("cancel", "Cancel a trade"),
                            ("correct", "Correct its price or quantity"),
                            ("include", "Include a missing trade"),
                            ("grave_error", "Cancel for a grave error, without consent"),
                            ("breach", "Cancel for breaking the rules, and auction it"),
                            ("call", "Cancel a call's trades"),
                            ("over_limit", "Cancel for passing the after-market's limit"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                (
                    "brokers",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                (
                    "trades",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None, verbose_name="trades"
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                ("late", models.BooleanField(default=False, verbose_name="asked late")),
                (
                    "justification",
                    models.CharField(blank=True, max_length=200, verbose_name="justification"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("effective", "Effective"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("closes_at", models.DateTimeField()),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                ("quantity", models.BigIntegerField(null=True, verbose_name="quantity")),
                ("traded_at", models.DateTimeField(null=True)),
                (
                    "loss",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="loss"
                    ),
                ),
                (
                    "fine",
                    models.DecimalField(
                        decimal_places=2, max_digits=28, null=True, verbose_name="fine"
                    ),
                ),
            ],
            options={
                "verbose_name": "trade correction",
                "verbose_name_plural": "trade corrections",
            },
        ),
        migrations.CreateModel(
            name="Violation",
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
                            ("late_allocation", "Late allocation or cancellation"),
                            ("holder_change", "Change of investor"),
                            ("late_give_up", "Late give-up"),
                            ("late_return", "Late rejection of a give-up"),
                            ("give_up_holder_change", "Give-up for another investor"),
                        ],
                        max_length=24,
                        verbose_name="kind",
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("date", models.DateField(verbose_name="date")),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("rule", models.CharField(max_length=8, verbose_name="rule")),
                (
                    "justification",
                    models.CharField(blank=True, max_length=200, verbose_name="justification"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting", "Awaiting the other party"),
                            ("not_agreed", "The other party did not agree"),
                            ("pending", "To be reviewed"),
                            ("accepted", "Justification accepted"),
                            ("rejected", "Justification rejected"),
                        ],
                        max_length=10,
                        verbose_name="review",
                    ),
                ),
                (
                    "letter",
                    models.CharField(
                        choices=[
                            ("due", "Due"),
                            ("provisional", "A director's is due"),
                            ("overdue", "Overdue"),
                            ("received", "Received"),
                        ],
                        default="due",
                        max_length=12,
                        verbose_name="letter",
                    ),
                ),
                (
                    "letter_due_at",
                    models.DateTimeField(db_index=True, null=True, verbose_name="letter due at"),
                ),
                (
                    "letter_reference",
                    models.CharField(blank=True, max_length=200, verbose_name="letter's reference"),
                ),
                ("daily_at", models.DateTimeField(db_index=True, null=True)),
                ("monthly_at", models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                "verbose_name": "violation",
                "verbose_name_plural": "violations",
            },
        ),
        migrations.CreateModel(
            name="AllocationFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("sha256", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("at", models.DateTimeField(verbose_name="sent at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("preview", "Ready to apply"),
                            ("rejected", "Has errors"),
                            ("effective", "Applied"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("rows", models.BigIntegerField(verbose_name="rows")),
                ("error_count", models.BigIntegerField(verbose_name="rows with errors")),
                ("errors", models.JSONField(verbose_name="errors")),
                ("preview", models.JSONField(verbose_name="first rows")),
                ("content", models.BinaryField(null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "allocation file",
                "verbose_name_plural": "allocation files",
            },
        ),
        migrations.CreateModel(
            name="Block",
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
                        choices=[("average_price", "Average price"), ("capture", "Capture")],
                        default="average_price",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("session", models.BigIntegerField(null=True, verbose_name="session")),
                (
                    "releases_at",
                    models.DateTimeField(db_index=True, null=True, verbose_name="gathers until"),
                ),
                ("released_at", models.DateTimeField(null=True, verbose_name="released at")),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("quantity", models.BigIntegerField(default=0, verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="average price"
                    ),
                ),
                ("executed_at", models.DateTimeField(null=True, verbose_name="average time")),
                ("skipped", models.JSONField(default=dict, verbose_name="skipped")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="generating account",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "block",
                "verbose_name_plural": "blocks",
            },
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "schedule",
                    models.CharField(
                        choices=[
                            ("cash", "Cash equities"),
                            ("option", "Options"),
                            ("expiring_option", "Equity options on their expiry date"),
                            ("future", "Financial futures"),
                            ("stock_future", "Stock futures"),
                            ("forward", "Forwards"),
                            ("debt_d0", "Private fixed income, D+0"),
                            ("debt_d1", "Private fixed income, D+1"),
                            ("loan_d0", "Electronic loans, D+0"),
                            ("loan_d1", "Electronic loans, D+1"),
                        ],
                        max_length=16,
                        verbose_name="cut-offs",
                    ),
                ),
                ("trade_date", models.DateField(verbose_name="trade date")),
                ("settlement_date", models.DateField(verbose_name="settles on")),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="price"),
                ),
                (
                    "access",
                    models.CharField(
                        choices=[
                            ("direct", "Direct market access"),
                            ("co_location", "Investor's co-location"),
                        ],
                        max_length=12,
                        null=True,
                        verbose_name="access",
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
                        verbose_name="carteira",
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                (
                    "amount",
                    models.DecimalField(decimal_places=2, max_digits=28, verbose_name="amount"),
                ),
                ("live", models.BooleanField(default=True, verbose_name="live")),
                ("allocated_at", models.DateTimeField(verbose_name="allocated at")),
                ("held", models.BooleanField(db_default=False, verbose_name="held")),
                ("clock_from", models.DateTimeField(verbose_name="limits count from")),
                ("ends_by", models.DateTimeField(null=True, verbose_name="demanded by")),
                ("due_at", models.DateTimeField(null=True, verbose_name="due at")),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "came_from",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="came from",
                    ),
                ),
                (
                    "deposit_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="directed to",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "master",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="master",
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.obligation",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
                (
                    "previous_account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="previous account",
                    ),
                ),
                (
                    "block",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.block",
                        verbose_name="block",
                    ),
                ),
                (
                    "member_of",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.block",
                        verbose_name="member of the block",
                    ),
                ),
            ],
            options={
                "verbose_name": "allocation",
                "verbose_name_plural": "allocations",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cutoffmove",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="686155794c14471f65fb5a070b3c3b92bebc2873",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9bf3d",
                    table="allocation_cutoffmove",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="approval",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="approvals.approval",
                verbose_name="approval",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="block",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.block",
                verbose_name="capture block",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="destination",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="destination",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="from_account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="from account",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="instrument",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="origin",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="origin",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="to_account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="to account",
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="give_up",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.giveup",
                verbose_name="give-up",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="buyer",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="buyer",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="instrument",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="seller",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="seller",
            ),
        ),
        migrations.AddField(
            model_name="giveup",
            name="trade",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="allocation",
            name="trade",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="allocations",
                to="allocation.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="approval",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="approvals.approval",
                verbose_name="approval",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="buyer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="buyer",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="instrument",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="new_trade",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="new trade",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="asked by",
            ),
        ),
        migrations.AddField(
            model_name="tradecorrection",
            name="seller",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="seller",
            ),
        ),
        migrations.AddField(
            model_name="violation",
            name="block",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.block",
                verbose_name="block",
            ),
        ),
        migrations.AddField(
            model_name="violation",
            name="give_up",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.giveup",
                verbose_name="give-up",
            ),
        ),
        migrations.AddField(
            model_name="violation",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant at fault",
            ),
        ),
        migrations.AddField(
            model_name="violation",
            name="trade",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="allocation.trade",
                verbose_name="trade",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="block",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="e15cadb5a632a113dcb44ea79bdd29750765e110",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_44edd",
                    table="allocation_block",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["instrument", "id"], name="allocation__instrum_b62fc5_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buyer"], name="allocation__buyer_i_0e3343_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["seller"], name="allocation__seller__c5ef93_idx"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("after_market", True)),
                fields=["venue", "trade_date"],
                name="trade_after_market",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("least_part__isnull", False)),
                fields=["trade_date"],
                name="trade_large_lot",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("buy_order__isnull", False)),
                fields=["buy_order"],
                name="trade_buy_order",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("sell_order__isnull", False)),
                fields=["sell_order"],
                name="trade_sell_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                fields=("trade_date", "instrument", "venue", "number"), name="one_trade_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gt", 0), ("quantity__gt", 0)), name="trade_positive"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="d0b7aa79b20356c90d6876c543f23d1306a3b6da",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d316c",
                    table="allocation_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="giveup",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="0b694e930b057affa73e4095a9010ea9ff8f5622",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e8d9d",
                    table="allocation_giveup",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["trade"], name="allocation__trade_i_bc4bce_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["account"], name="allocation__account_f00f68_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(fields=["participant", "id"], name="allocation__partici_4c1993_idx"),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=django.contrib.postgres.indexes.BrinIndex(
                fields=["trade_date"], name="part_trade_date"
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("live", True), models.Q(("schedule", "cash"), _negated=True)),
                fields=["settlement_date", "account"],
                name="part_derivative",
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("carteira__in", ["2601-8", "2701-4"]), ("live", True)),
                fields=["trade_date"],
                name="part_linked",
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)), fields=["due_at"], name="part_due_at"
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("block__isnull", False)), fields=["block"], name="part_block"
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("member_of__isnull", False)),
                fields=["member_of"],
                name="part_member_of",
            ),
        ),
        migrations.AddIndex(
            model_name="allocation",
            index=models.Index(
                condition=models.Q(("give_up__isnull", False)),
                fields=["give_up"],
                name="part_give_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0)), name="allocation_positive"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allocation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="63497ebb46acc1efd542f7f32026a12467a303ae",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_4c18f",
                    table="allocation_allocation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tradecorrection",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="2f5b89b96d838ab744d651e3cf943d0124789465",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_1739d",
                    table="allocation_tradecorrection",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="violation",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9384e9bfc253d2237fb74dd1efba2b11606768a2",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_0bbf2",
                    table="allocation_violation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
