from django.db import models

from clearing.registry.models import Account
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _


class AccountMargin(models.Model):
    """A database view with a row for each account. `queries.with_margin` adds the figures."""

    account = models.ForeignKey(
        Account, models.DO_NOTHING, related_name="+", verbose_name=_("account")
    )
    participant = models.ForeignKey(
        Participant, models.DO_NOTHING, related_name="+", verbose_name=_("participant")
    )
    called_in = models.ForeignKey(
        Account, models.DO_NOTHING, related_name="+", verbose_name=_("called in")
    )

    class Meta:
        managed = False
        verbose_name = _("account's margin")
        verbose_name_plural = _("margin by account")

    def __str__(self) -> str:
        return str(self.account)
