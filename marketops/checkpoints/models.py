from django.contrib.postgres.fields import ArrayField
from django.db import models

from marketops.i18n.messages import gettext_lazy as _


class CheckpointStatus(models.TextChoices):
    SAVED = "saved", _("Saved")
    DISCARDED = "discarded", _("Discarded")


class Checkpoint(models.Model):
    public_key = "name"

    name = models.CharField(_("name"), max_length=64, unique=True)
    status = models.CharField(_("status"), max_length=10, choices=CheckpointStatus)
    at = models.DateTimeField(_("market time"))
    saved_at = models.DateTimeField(_("wall time"))
    saved_by = models.CharField(_("who"), max_length=64)

    class Meta:
        verbose_name = _("checkpoint")
        verbose_name_plural = _("checkpoints")

    def __str__(self) -> str:
        return self.name


class SavedRows(models.Model):
    """Some of a table's rows, each in PostgreSQL's text for a whole row."""

    checkpoint = models.ForeignKey(Checkpoint, models.CASCADE, related_name="+", db_index=False)
    # A digest of the migrations that had shaped the tables.
    layout = models.CharField(max_length=32)
    table_name = models.CharField(max_length=64)
    # The sum of the rows' hashes, by which a table that has not changed is passed over.
    digest = models.DecimalField(max_digits=40, decimal_places=0)
    texts = ArrayField(models.TextField())

    class Meta:
        indexes = [models.Index(fields=["checkpoint", "table_name"])]

    def __str__(self) -> str:
        return self.table_name
