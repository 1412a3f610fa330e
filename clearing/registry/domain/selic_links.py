"""A deposit account keeps federal bonds only while it is linked to a SELIC account."""

from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, AccountStatus, LinkType
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.rules import Rule


def check(account: Account, rule: Rule, field: str = "account") -> None:
    """Another firm's account passes unseen, and is checked again when its custodian answers."""
    if account.is_stand_in:
        return
    linked = Directory().linked(account, LinkType.SELIC)
    if not (linked and linked.status == AccountStatus.ACTIVE):
        detail = _("%(account)s has no link to an active SELIC account.")
        raise Refused(rule, detail % {"account": account}, field=field)
