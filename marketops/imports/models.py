from django.db import models
from django.utils.translation import gettext_lazy as _

from marketops.columns import append_only


class FileImport(models.Model):
    name = models.CharField(_("file"), max_length=255)
    kind = models.CharField(_("kind"), max_length=32)
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    at = models.DateTimeField(_("imported at"))
    dry_run = models.BooleanField(_("dry run"))
    rows = models.BigIntegerField(_("rows read"))
    counts = models.JSONField(_("result"))
    notes = models.JSONField(_("notes"))

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        triggers = append_only()

    def __str__(self) -> str:
        return self.name
