from django.db import models

from clearing.registry.models.accounts import Account
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _


class LinkType(models.TextChoices):
    MASTER = "master", _("Master")
    MARGIN_CONSOLIDATION = "margin_consolidation", _("Margin consolidation")
    OPTIONAL_CUSTODIAN = "optional_custodian", _("Optional custodian")
    MANDATORY_CUSTODIAN = "mandatory_custodian", _("Mandatory custodian")
    OPTION_EXERCISE = "option_exercise", _("Option exercise")
    ON_BEHALF = "on_behalf", _("On behalf")
    GIVE_UP = "give_up", _("Give-up")
    SELIC = "selic", _("SELIC account")


class LinkStatus(models.TextChoices):
    AWAITING_APPROVAL = "awaiting_approval", _("Awaiting approval")
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")


class Link(Approvable):
    type = models.CharField(_("type"), max_length=20, choices=LinkType)
    from_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("from account")
    )
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account")
    )
    status = models.CharField(
        _("status"), max_length=20, choices=LinkStatus, default=LinkStatus.AWAITING_APPROVAL
    )
    # Of an account's exercise links, the one for automatic exercise and written positions.
    principal = models.BooleanField(_("principal"), default=False)

    class Meta:
        verbose_name = _("link")
        verbose_name_plural = _("links")
        triggers = never_deleted()

    def __str__(self) -> str:
        return concat(self.get_type_display(), f": {self.from_account} → {self.to_account}")
