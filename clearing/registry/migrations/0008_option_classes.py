import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

CLASSES = """
    INSERT INTO registry_optionclass (root, strike_step, near_step, strike_places, written_on,
        needs_future, approved, exercise)
    SELECT unnest(string_to_array(roots, ' ')), step, near_step, places, written_on, needs_future,
        true, 'usual'
    FROM (VALUES
        ('DOL WDO', 50, 25, 0, '', ''),
        ('DS1 DS2 DS3 DS4', 50, 25, 0, 'WDO', ''),
        ('IDI', 100, 25, 0, '', ''),
        ('D11 D12 D13 D14 D15 D16 D17 D18 D19', 0.25, NULL, 2, 'DI1', ''),
        ('ISP', 5, NULL, 0, '', ''),
        ('ITC', 100, NULL, 0, '', 'OC1'),
        ('BGI CCM ICF SJC', NULL, NULL, 2, '', ''),
        ('IBOV IBXL', NULL, NULL, 0, '', '')
    ) AS given (roots, step, near_step, places, written_on, needs_future)
"""


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0007_strategies_legs"),
    ]

    operations = [
        migrations.CreateModel(
            name="OptionClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("root", models.CharField(max_length=20, unique=True, verbose_name="root")),
                (
                    "strike_step",
                    models.DecimalField(
                        decimal_places=6, max_digits=15, null=True, verbose_name="strike step"
                    ),
                ),
                (
                    "near_step",
                    models.DecimalField(
                        decimal_places=6,
                        max_digits=15,
                        null=True,
                        verbose_name="step in the first three maturities",
                    ),
                ),
                (
                    "approved",
                    models.BooleanField(default=False, verbose_name="approved beforehand"),
                ),
                (
                    "strike_places",
                    models.PositiveSmallIntegerField(
                        default=0, verbose_name="decimals of the ticker's strike"
                    ),
                ),
                (
                    "written_on",
                    models.CharField(
                        blank=True, max_length=5, verbose_name="underlying's root, if another"
                    ),
                ),
                (
                    "needs_future",
                    models.CharField(
                        blank=True, max_length=5, verbose_name="future that must be listed"
                    ),
                ),
                (
                    "exercise",
                    models.CharField(
                        choices=[
                            ("usual", "At its strike"),
                            ("discrete", "Discrete"),
                            ("continuous", "Continuous"),
                        ],
                        default="usual",
                        max_length=10,
                        verbose_name="exercise",
                    ),
                ),
            ],
            options={
                "verbose_name": "option class",
                "verbose_name_plural": "option classes",
            },
        ),
        migrations.RemoveConstraint(
            model_name="instrument",
            name="one_series_per_expiry",
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["symbol", "expiry"], name="instrument_by_symbol"),
        ),
        migrations.AddConstraint(
            model_name="instrument",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("delisted_on", None),
                    models.Q(("kind", "option"), _negated=True),
                    _connector="OR",
                ),
                fields=("symbol", "expiry"),
                name="one_series_per_expiry",
                nulls_distinct=False,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="optionclass",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="3d283805ed2445f173161a84b91df51d1f28d464",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_ffb78",
                    table="registry_optionclass",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunSQL(CLASSES, migrations.RunSQL.noop),
    ]
