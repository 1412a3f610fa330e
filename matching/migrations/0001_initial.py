import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from marketops.schema import FirstMigration


class Migration(FirstMigration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cross",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "client_order_id",
                    models.CharField(max_length=64, verbose_name="client order id"),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("outsized_twap_vwap", "Outsized TWAP or VWAP"),
                            ("structured", "Structured trade"),
                            ("error_fix", "Fixing an error"),
                            ("outsized_order", "Outsized order"),
                            ("close_out", "Closing out a client (supervisors only)"),
                            ("control_sale", "Sale of control (supervisors only)"),
                        ],
                        max_length=20,
                        null=True,
                        verbose_name="reason",
                    ),
                ),
            ],
            options={
                "verbose_name": "cross",
                "verbose_name_plural": "crosses",
            },
        ),
        migrations.CreateModel(
            name="Intervention",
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
                            ("circuit_breaker", "Circuit breaker"),
                            ("suspend", "Suspend every book"),
                            ("resume", "Resume, by auction"),
                            ("restart", "Restart after an outage"),
                            ("failover", "Fail over, discarding every order"),
                        ],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, verbose_name="time")),
                ("level", models.PositiveSmallIntegerField(null=True, verbose_name="level")),
                ("until", models.DateTimeField(null=True, verbose_name="halted until")),
                ("closes_at", models.DateTimeField(null=True, verbose_name="close put off to")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "market intervention",
                "verbose_name_plural": "market interventions",
            },
        ),
        migrations.CreateModel(
            name="Listing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "venue",
                    models.CharField(
                        choices=[("b3", "B3"), ("bee4", "BEE4"), ("bovespa", "Bovespa")],
                        max_length=10,
                        verbose_name="venue",
                    ),
                ),
                (
                    "group",
                    models.CharField(
                        choices=[
                            ("cash", "Cash market"),
                            ("options", "Options"),
                            ("futures", "Futures"),
                        ],
                        max_length=10,
                        verbose_name="trading group",
                    ),
                ),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                ("first_day", models.DateField(verbose_name="first day")),
                (
                    "tunnels_enabled",
                    models.BooleanField(default=True, verbose_name="tunnels enabled"),
                ),
                (
                    "crosses_allowed",
                    models.BooleanField(default=True, verbose_name="crosses allowed"),
                ),
                (
                    "auction_only",
                    models.CharField(
                        choices=[
                            ("no", "No"),
                            ("untraded", "Yes: untraded for four months"),
                            ("small_float", "Yes: its float is too small"),
                            ("derivative", "Yes: a derivative without continuous trading"),
                        ],
                        default="no",
                        max_length=12,
                        verbose_name="auction only",
                    ),
                ),
                (
                    "first_trade_auction",
                    models.BooleanField(
                        default=False, verbose_name="each day's first trade is auctioned"
                    ),
                ),
                (
                    "follows_best_price",
                    models.BooleanField(
                        default=False, verbose_name="tunnels follow a better bid or ask"
                    ),
                ),
                (
                    "in_index",
                    models.BooleanField(default=False, verbose_name="in one of Bovespa's indices"),
                ),
                (
                    "day_trades_at_expiry",
                    models.BooleanField(
                        default=False, verbose_name="day trades allowed on its expiry day"
                    ),
                ),
                (
                    "shares_outstanding",
                    models.BigIntegerField(null=True, verbose_name="shares in the class"),
                ),
                (
                    "average_quantity",
                    models.BigIntegerField(null=True, verbose_name="average daily quantity"),
                ),
                (
                    "first_day_after_offering",
                    models.DateField(null=True, verbose_name="first day after an offering"),
                ),
                ("creation_lot", models.BigIntegerField(null=True, verbose_name="creation lot")),
                ("international", models.BooleanField(default=False, verbose_name="international")),
                (
                    "foreign_percent",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="share of the foreign issuer, %",
                    ),
                ),
                ("composition", models.JSONField(default=dict, verbose_name="shares in one unit")),
                (
                    "delta",
                    models.DecimalField(
                        decimal_places=4, max_digits=5, null=True, verbose_name="delta"
                    ),
                ),
                ("session_date", models.DateField(verbose_name="session")),
                ("terms_at", models.DateTimeField()),
                (
                    "reference_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, verbose_name="reference price"
                    ),
                ),
                ("debut", models.BooleanField(verbose_name="debut")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("auction", "In auction"),
                            ("cancel_only", "Cancel only"),
                            ("forbidden", "Forbidden"),
                            ("closed", "Closed"),
                        ],
                        default="closed",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "phase",
                    models.CharField(
                        choices=[
                            ("cancellation", "Cancellation"),
                            ("pre_opening", "Pre-opening"),
                            ("continuous", "Continuous trading"),
                            ("intraday_call", "Intraday call"),
                            ("closing_call", "Closing call"),
                            ("pre_closing", "Pre-closing"),
                            ("after_market", "After-market"),
                            ("closed", "Closed"),
                            ("after_hours", "After-hours"),
                            ("after_market_call", "After-market pre-opening"),
                            ("revocable", "Revocable orders"),
                            ("irrevocable", "Irrevocable orders"),
                            ("opening_auction", "Opening auction"),
                        ],
                        default="closed",
                        max_length=20,
                        verbose_name="phase",
                    ),
                ),
                (
                    "last_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="last price"
                    ),
                ),
                ("due_at", models.DateTimeField(null=True, verbose_name="next change")),
                ("sequence", models.BigIntegerField(default=0, verbose_name="sequence")),
                ("engine_state", models.JSONField(default=dict)),
            ],
            options={
                "verbose_name": "listing",
                "verbose_name_plural": "listings",
            },
        ),
        migrations.CreateModel(
            name="MarketProtection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("options", models.BooleanField(default=False, verbose_name="covers its options")),
                ("interval_ms", models.PositiveIntegerField(verbose_name="interval, ms")),
                (
                    "filled_orders",
                    models.BigIntegerField(null=True, verbose_name="orders filled whole"),
                ),
                ("fills", models.BigIntegerField(null=True, verbose_name="fills")),
                ("quantity", models.BigIntegerField(null=True, verbose_name="quantity")),
                (
                    "net_quantity",
                    models.BigIntegerField(null=True, verbose_name="bought less sold"),
                ),
                ("delta", models.BigIntegerField(null=True, verbose_name="delta")),
                ("spared_through", models.BigIntegerField(default=0)),
                ("counted_since", models.DateTimeField(null=True, verbose_name="counted since")),
                ("counters", models.JSONField(default=dict, verbose_name="counters")),
                (
                    "tripped_by",
                    models.CharField(max_length=16, null=True, verbose_name="tripped by"),
                ),
            ],
            options={
                "verbose_name": "market protection",
                "verbose_name_plural": "market protections",
            },
        ),
        migrations.CreateModel(
            name="MassCancel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stp_id", models.CharField(max_length=12, null=True, verbose_name="investor id")),
                (
                    "group",
                    models.CharField(
                        choices=[
                            ("cash", "Cash market"),
                            ("options", "Options"),
                            ("futures", "Futures"),
                        ],
                        max_length=10,
                        null=True,
                        verbose_name="product",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        null=True,
                        verbose_name="side",
                    ),
                ),
                ("tag", models.PositiveSmallIntegerField(null=True, verbose_name="tag")),
                ("block", models.BooleanField(null=True, verbose_name="block")),
                ("at", models.DateTimeField(verbose_name="time")),
            ],
            options={
                "verbose_name": "mass cancel",
                "verbose_name_plural": "mass cancels",
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "client_order_id",
                    models.CharField(max_length=64, verbose_name="client order id"),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("limit", "Limit"),
                            ("market", "Market"),
                            ("market_protected", "Market with protection"),
                            ("stop", "Stop"),
                            ("stop_protected", "Stop with protection"),
                            ("cross", "Side of a cross"),
                            ("reentered", "Side of a cancelled trade"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "time_in_force",
                    models.CharField(
                        choices=[
                            ("day", "Day"),
                            ("gtc", "Till cancelled"),
                            ("gtd", "Till a date"),
                            ("ioc", "Immediate or cancel"),
                            ("fok", "Fill or kill"),
                            ("moa", "Market on auction"),
                            ("moc", "Market on close"),
                            ("loc", "Limit on close"),
                        ],
                        max_length=3,
                        verbose_name="time in force",
                    ),
                ),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("expires_on", models.DateField(null=True, verbose_name="valid through")),
                (
                    "stop_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="trigger"
                    ),
                ),
                (
                    "display_quantity",
                    models.BigIntegerField(null=True, verbose_name="shown at a time"),
                ),
                (
                    "min_quantity",
                    models.BigIntegerField(null=True, verbose_name="minimum quantity"),
                ),
                ("stp_id", models.CharField(max_length=12, null=True, verbose_name="investor id")),
                (
                    "stp_mode",
                    models.CharField(
                        choices=[
                            ("cancel_incoming", "Cancel this order"),
                            ("cancel_resting", "Cancel the resting one"),
                            ("cancel_both", "Cancel both"),
                        ],
                        max_length=16,
                        null=True,
                        verbose_name="on a self-trade",
                    ),
                ),
                ("tag", models.PositiveSmallIntegerField(null=True, verbose_name="tag")),
                (
                    "reset_protection",
                    models.BooleanField(null=True, verbose_name="resets market protection"),
                ),
                ("created_at", models.DateTimeField(verbose_name="entered at")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("open", "Open"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                            ("rejected", "Rejected"),
                        ],
                        db_default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("filled_quantity", models.BigIntegerField(db_default=0, verbose_name="filled")),
                ("open_quantity", models.BigIntegerField(db_default=0, verbose_name="open")),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("booked", "In the book"),
                            ("at_market", "In the auction, without a limit"),
                            ("stopped", "Waiting for its trigger"),
                            ("asleep", "Set aside"),
                        ],
                        max_length=10,
                        null=True,
                        verbose_name="place",
                    ),
                ),
                ("shown_quantity", models.BigIntegerField(db_default=0)),
                ("stated_at", models.BigIntegerField(db_default=0)),
                ("priority", models.BigIntegerField(db_default=0)),
                ("rule", models.CharField(max_length=8, null=True, verbose_name="rule")),
                ("updated_at", models.DateTimeField(null=True, verbose_name="changed at")),
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
            },
        ),
        migrations.CreateModel(
            name="Professional",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=16, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("operator", "Operator"),
                            ("adviser", "Adviser"),
                            ("bank_adviser", "Bank adviser"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("accredited", models.BooleanField(default=True, verbose_name="accredited")),
            ],
            options={
                "verbose_name": "professional",
                "verbose_name_plural": "professionals",
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("sequence", models.BigIntegerField()),
                ("engine_version", models.PositiveSmallIntegerField()),
                ("book", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="TradingConnection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "means",
                    models.CharField(
                        choices=[
                            ("general", "Not declared"),
                            ("desk", "Desk"),
                            ("adviser", "Adviser"),
                            ("auto_liquidation", "Auto-liquidation"),
                            ("automatic_cross", "Automatic cross"),
                            ("supervisor_session", "Supervisor session"),
                            ("sponsored", "Sponsored direct access"),
                        ],
                        default="general",
                        max_length=20,
                        verbose_name="execution means",
                    ),
                ),
                (
                    "sender_location",
                    models.CharField(max_length=16, null=True, verbose_name="sender location"),
                ),
                (
                    "co_located",
                    models.BooleanField(
                        default=False, verbose_name="in the investor's co-location"
                    ),
                ),
                (
                    "messages_per_second",
                    models.PositiveIntegerField(null=True, verbose_name="messages a second"),
                ),
                (
                    "over_limit",
                    models.CharField(
                        choices=[("reject", "Reject"), ("queue", "Queue")],
                        default="reject",
                        max_length=6,
                        verbose_name="above that",
                    ),
                ),
                (
                    "cancel_on_disconnect",
                    models.CharField(
                        choices=[
                            ("never", "Never"),
                            ("involuntary", "When the heartbeat stops"),
                            ("voluntary", "On logout"),
                            ("both", "In both cases"),
                        ],
                        default="never",
                        max_length=12,
                        verbose_name="cancel on disconnect",
                    ),
                ),
                (
                    "heartbeat_ms",
                    models.PositiveIntegerField(
                        default=30000, verbose_name="silence that disconnects, ms"
                    ),
                ),
                ("grace_ms", models.PositiveIntegerField(default=0, verbose_name="grace, ms")),
                ("blocked", models.BooleanField(default=False, verbose_name="blocked")),
                ("second", models.BigIntegerField(default=0)),
                ("messages", models.PositiveIntegerField(default=0)),
                (
                    "cancel_at",
                    models.DateTimeField(null=True, verbose_name="cancels at, by the wall clock"),
                ),
                ("disconnected_at", models.DateTimeField(null=True)),
            ],
            options={
                "verbose_name": "trading connection",
                "verbose_name_plural": "trading connections",
            },
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.BigIntegerField(verbose_name="number")),
                (
                    "causes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("pre_opening", "Opening call"),
                                ("intraday_call", "Intraday call"),
                                ("closing_call", "Closing call"),
                                ("after_market_call", "After-market pre-opening"),
                                ("a1", "Tunnel around the opening"),
                                ("a2", "Tunnel around the last trade"),
                                ("a3", "Tunnel around the average"),
                                ("average", "Size against the average day"),
                                ("capital", "Size against the capital"),
                                ("debut", "Debut"),
                                ("untraded", "Untraded for five sessions"),
                                ("first_trade", "The day's first trade"),
                                ("corporate_event", "Corporate event"),
                                ("control_sale", "Sale of control"),
                                ("auction_only", "Trades by auction only"),
                                ("material_fact", "Material fact"),
                                ("reopening", "Reopening"),
                                ("reentry", "Cancelled trade"),
                                ("request", "By notice"),
                                ("supervisor", "Supervisor's decision"),
                                ("change", "Late change"),
                                ("swing", "Price doubled or halved"),
                                ("protection", "Protection tunnel"),
                            ],
                            max_length=24,
                        ),
                        size=None,
                        verbose_name="causes",
                    ),
                ),
                ("started_at", models.DateTimeField(verbose_name="started at")),
                ("ends_at", models.DateTimeField(verbose_name="ends at")),
                (
                    "extensions",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("pre_opening", "Opening call"),
                                ("intraday_call", "Intraday call"),
                                ("closing_call", "Closing call"),
                                ("after_market_call", "After-market pre-opening"),
                                ("a1", "Tunnel around the opening"),
                                ("a2", "Tunnel around the last trade"),
                                ("a3", "Tunnel around the average"),
                                ("average", "Size against the average day"),
                                ("capital", "Size against the capital"),
                                ("debut", "Debut"),
                                ("untraded", "Untraded for five sessions"),
                                ("first_trade", "The day's first trade"),
                                ("corporate_event", "Corporate event"),
                                ("control_sale", "Sale of control"),
                                ("auction_only", "Trades by auction only"),
                                ("material_fact", "Material fact"),
                                ("reopening", "Reopening"),
                                ("reentry", "Cancelled trade"),
                                ("request", "By notice"),
                                ("supervisor", "Supervisor's decision"),
                                ("change", "Late change"),
                                ("swing", "Price doubled or halved"),
                                ("protection", "Protection tunnel"),
                            ],
                            max_length=24,
                        ),
                        size=None,
                        verbose_name="extended for",
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True, verbose_name="ended at")),
                (
                    "theoretical_price",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="price"
                    ),
                ),
                ("theoretical_quantity", models.BigIntegerField(verbose_name="quantity")),
                ("surplus", models.BigIntegerField(verbose_name="surplus bought")),
                (
                    "trades_between",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "auction",
                "verbose_name_plural": "auctions",
            },
        ),
        migrations.CreateModel(
            name="AuctionRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("quantity", models.BigIntegerField(verbose_name="quantity")),
                ("requested_at", models.DateTimeField(verbose_name="requested at")),
                ("starts_at", models.DateTimeField(verbose_name="starts at")),
                ("waiting", models.BooleanField(default=True, verbose_name="waiting")),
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
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "auction request",
                "verbose_name_plural": "auction requests",
            },
        ),
        migrations.CreateModel(
            name="BlockedInvestorId",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stp_id", models.CharField(max_length=12)),
                (
                    "investor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="investor",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ClientLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "order_quantity",
                    models.BigIntegerField(null=True, verbose_name="quantity of one order"),
                ),
                (
                    "order_value",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=28,
                        null=True,
                        verbose_name="value of one order",
                    ),
                ),
                (
                    "daily_buy_value",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=28,
                        null=True,
                        verbose_name="value bought in a day",
                    ),
                ),
                (
                    "daily_sell_value",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=28,
                        null=True,
                        verbose_name="value sold in a day",
                    ),
                ),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.account",
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "pre-trade limit",
                "verbose_name_plural": "pre-trade limits",
            },
        ),
        migrations.CreateModel(
            name="Command",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("partition", models.PositiveSmallIntegerField(verbose_name="partition")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("new", "New order"),
                            ("amend", "Amendment"),
                            ("cancel", "Cancellation"),
                            ("cross", "Cross"),
                            ("cancel_many", "Cancellation of many"),
                            ("configure", "New parameters"),
                            ("confirm_cover", "Check of cover"),
                            ("halt", "Halt"),
                            ("resume", "Resumption"),
                            ("fail_over", "Failover"),
                            ("auction", "Auction"),
                            ("material_fact", "Material fact"),
                            ("set_reference", "Reference price"),
                            ("set_outside_price", "Outside price"),
                            ("open_session", "New session"),
                            ("tick", "Timetable"),
                            ("purge", "Cancellation by the venue"),
                            ("set_credit", "Counterparty limits"),
                            ("restate", "Corrected trade"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("arguments", models.JSONField(verbose_name="arguments")),
                ("actor", models.CharField(max_length=64, verbose_name="who")),
                (
                    "source_ip",
                    models.CharField(max_length=64, null=True, verbose_name="source address"),
                ),
                (
                    "sender_location",
                    models.CharField(max_length=16, null=True, verbose_name="sender location"),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(),
                        verbose_name="wall time",
                    ),
                ),
                ("not_before", models.DateTimeField(null=True, verbose_name="queued until")),
                ("sequence", models.BigIntegerField(null=True, verbose_name="sequence")),
                ("at", models.DateTimeField(null=True, verbose_name="market time")),
                ("refusal", models.JSONField(null=True, verbose_name="refusal")),
                (
                    "connection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.connection",
                        verbose_name="connection",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.participant",
                        verbose_name="participant",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal command",
                "verbose_name_plural": "journal",
            },
        ),
        migrations.CreateModel(
            name="ControllingHolder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("in_control", models.BooleanField(default=True, verbose_name="in control")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "investor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="investor",
                    ),
                ),
            ],
            options={
                "verbose_name": "controlling holder",
                "verbose_name_plural": "controlling holders",
            },
        ),
        migrations.CreateModel(
            name="IndexValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "value",
                    models.DecimalField(decimal_places=6, max_digits=15, verbose_name="value"),
                ),
                (
                    "previous_close",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="previous close"
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.instrument",
                        verbose_name="index",
                    ),
                ),
                (
                    "intervention",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="matching.intervention",
                        verbose_name="circuit breaker",
                    ),
                ),
            ],
            options={
                "verbose_name": "index value",
                "verbose_name_plural": "index values",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervention",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="814f2c66bde7000f62a1b996b2f13e484829a601",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5e2b9",
                    table="matching_intervention",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="listing",
            name="instrument",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="listing",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="command",
            name="listing",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.listing",
                verbose_name="listing",
            ),
        ),
        migrations.AddField(
            model_name="marketprotection",
            name="connection",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.connection",
                verbose_name="connection",
            ),
        ),
        migrations.AddField(
            model_name="marketprotection",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="masscancel",
            name="connection",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.connection",
                verbose_name="connection",
            ),
        ),
        migrations.AddField(
            model_name="masscancel",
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
            model_name="masscancel",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="account",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="connection",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.connection",
                verbose_name="connection",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="holder",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.investor",
                verbose_name="controlling holder",
            ),
        ),
        migrations.AddField(
            model_name="order",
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
            model_name="order",
            name="mass_cancel",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.masscancel",
                verbose_name="mass cancel",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="participant",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="cross",
            name="buy_order",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.order",
                verbose_name="buy order",
            ),
        ),
        migrations.AddField(
            model_name="cross",
            name="sell_order",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.order",
                verbose_name="sell order",
            ),
        ),
        migrations.AddField(
            model_name="command",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="commands",
                to="matching.order",
                verbose_name="order",
            ),
        ),
        migrations.AddField(
            model_name="professional",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="participant",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="professional",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.professional",
                verbose_name="professional",
            ),
        ),
        migrations.AddField(
            model_name="snapshot",
            name="listing",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.listing",
            ),
        ),
        migrations.AddField(
            model_name="tradingconnection",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.account",
                verbose_name="sponsored account",
            ),
        ),
        migrations.AddField(
            model_name="tradingconnection",
            name="connection",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.connection",
                verbose_name="connection",
            ),
        ),
        migrations.AddField(
            model_name="tradingconnection",
            name="flow_of",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.participant",
                verbose_name="carries the flow of",
            ),
        ),
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(
                condition=models.Q(("ended_at", None)),
                fields=["instrument"],
                name="auction_running",
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                fields=("instrument", "number"), name="one_auction_per_number"
            ),
        ),
        migrations.AddConstraint(
            model_name="blockedinvestorid",
            constraint=models.UniqueConstraint(fields=("investor", "stp_id"), name="blocked_once"),
        ),
        migrations.AddConstraint(
            model_name="controllingholder",
            constraint=models.UniqueConstraint(
                fields=("instrument", "investor"), name="one_holder_entry"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexvalue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b90f1c28e01efb322c3c1502a8fc76203b3730e5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f134d",
                    table="matching_indexvalue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="listing",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="7203601035ccbbbf2d5fcfd9f951e1aa087f7964",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_d69d9",
                    table="matching_listing",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="marketprotection",
            constraint=models.UniqueConstraint(
                fields=("connection", "instrument", "options"), name="one_protection"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="masscancel",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="9069e03501c3923d1a2abebd5bd024eef094f360",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_3a8c1",
                    table="matching_masscancel",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cross",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5df4b52bdec8de62a4f9a5be2627d8d6b1c833d9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2aca4",
                    table="matching_cross",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(
                condition=models.Q(("sequence", None)), fields=["id"], name="command_pending"
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(fields=["order"], name="matching_co_order_i_162e03_idx"),
        ),
        migrations.AddConstraint(
            model_name="command",
            constraint=models.UniqueConstraint(
                condition=models.Q(("sequence__isnull", False)),
                fields=("listing", "sequence"),
                name="one_command_per_sequence",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="command",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="a42f1a1c5bf122521f4df45605e8840dd00e1ebc",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_28e0f",
                    table="matching_command",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="command",
            trigger=pgtrigger.compiler.Trigger(
                name="final_once_applied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."sequence" IS NOT NULL)',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="398c64764594ca36d2071c1c5673a4afa6fb40cb",
                    operation="UPDATE",
                    pgid="pgtrigger_final_once_applied_98c47",
                    table="matching_command",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="professional",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="ea7f0fdc928e141a2600bd4e93714addd4d1dfe0",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_6f54c",
                    table="matching_professional",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")), fields=["instrument"], name="order_open"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status__in", ("pending", "open"))),
                fields=["participant"],
                name="order_live",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("mass_cancel__isnull", False)),
                fields=["mass_cancel"],
                name="order_mass_cancelled",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                fields=("participant", "client_order_id"), name="one_order_per_client_id"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="order",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="1b43f6b244e43c542d1152d28a49fa90401e8940",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_be82f",
                    table="matching_order",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="snapshot",
            constraint=models.UniqueConstraint(fields=("listing", "sequence"), name="one_snapshot"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="snapshot",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1df396bb095abc66c35947ef529311a22128d691",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a5293",
                    table="matching_snapshot",
                    when="BEFORE",
                ),
            ),
        ),
    ]
