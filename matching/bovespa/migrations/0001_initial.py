import django.db.models.deletion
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
            name="GroupMember",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("group", models.CharField(blank=True, max_length=64, verbose_name="group")),
                (
                    "investor",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="investor",
                    ),
                ),
            ],
            options={
                "verbose_name": "member of an investors' group",
                "verbose_name_plural": "investors' groups",
            },
        ),
        migrations.CreateModel(
            name="RelatedPerson",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "relation",
                    models.CharField(
                        choices=[
                            ("controller", "Individual controller"),
                            ("partner", "Partner or officer"),
                            ("staff", "Agent, operator or trading staff"),
                            ("family", "Spouse, partner or minor child of one"),
                            ("pool", "Club or fund that they mostly own"),
                        ],
                        max_length=10,
                        verbose_name="relation",
                    ),
                ),
                ("ended_at", models.DateTimeField(null=True, verbose_name="ended at")),
                (
                    "investor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.investor",
                        verbose_name="investor",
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
                "verbose_name": "related person",
                "verbose_name_plural": "related persons",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ended_at", None)),
                        fields=("investor",),
                        name="related_to_one_broker",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="relatedperson",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="9cb628ea1d38ce48c8792fc6ceec1d854b8ab072",
                    operation="DELETE",
                    pgid="pgtrigger_never_deleted_e4bf6",
                    table="bovespa_relatedperson",
                    when="BEFORE",
                ),
            ),
        ),
    ]
