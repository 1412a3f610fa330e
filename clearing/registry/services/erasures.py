from datetime import datetime

from clearing.registry.domain.erasure import Erasure, check_not_erased
from clearing.registry.models import Investor
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.problems import Invalid
from marketops.records import feed


class ErasureInput(Input):
    reason = Text(
        label=_("reason"), help_text=_("It is kept, so leave the name and the document out of it.")
    )


@operation(
    "investor.erase",
    _("Erase personal data"),
    allowed=supervisors,
    input=ErasureInput,
    target="investor",
    offered=lambda investor, actor: not investor.is_erased,
)
def investor_erase(*, actor: Actor, now: datetime, investor: Investor, reason: str) -> Investor:
    """A random code replaces the name and the document everywhere. It cannot be undone.

    Every account must have been inactive for `registry.retention_days`.
    """
    check_not_erased(investor)
    erasure = Erasure(investor, now)
    if erasure.redactor().in_prose(reason, is_own=True) != reason:
        raise Invalid(
            _("It is kept, so leave the name and the document out of it."), field="reason"
        )
    erasure.carry_out()
    for reader in (None, *investor.registrations.values_list("participant", flat=True)):
        own = [
            account.code
            for account in erasure.accounts
            if account.investor_id and reader in (None, account.participant_id)
        ]
        feed.publish(now, "investor.erased", reader, {"document": erasure.code, "accounts": own})
    return investor
