from django.db import models

from marketops.db.columns import append_only
from marketops.i18n.messages import gettext_lazy as _


class ParameterValue(models.Model):
    """A parameter's value from an instant on. The rows of one name are its history."""

    name = models.CharField(_("parameter"), max_length=64)
    value = models.JSONField(_("value"))
    valid_from = models.DateTimeField(_("valid from"))
    reason = models.CharField(_("reason"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("parameter change")
        verbose_name_plural = _("parameter changes")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.name} = {self.value}"
