"""Who may trade FX spot."""

from clearing.registry.domain.directory import Directory
from clearing.registry.models import (
    TRANSITORY_TYPES,
    Account,
    Instrument,
    LinkType,
    Market,
)
from clearing.registry.models.accounts import AUTOMATIC_TYPES
from clearing.settlement.models import FxClient
from clearing.settlement.rules.dollars import MKT_77
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.rules import Rule


def check(account: Account | None, rule: Rule = MKT_77, field: str = "account") -> None:
    """Refuses, citing the rule, unless the account's investor may trade FX spot."""
    investor = account and (account.investor_id or account.undisclosed_investor_id)
    if not investor:
        raise Refused(rule, _("FX spot needs the account of a named client."), field=field)
    client = FxClient.objects.filter(investor=investor).first()
    if not (client and client.authorised):
        detail = _("The investor of %(account)s is not authorised for FX spot.")
    elif not client.agent:
        detail = _("The investor of %(account)s is not an agent of the FX clearing house.")
    else:
        return
    raise Refused(rule, detail % {"account": account}, field=field)


class AccountCheck:
    """For capture and allocation. A part may wait, or end up, in its broker's own accounts."""

    def __init__(self) -> None:
        self._directory = Directory()
        self._passed: set[int] = set()

    def watches(self, instrument: Instrument) -> bool:
        return instrument.market == Market.FX

    def __call__(self, account: Account, instrument: Instrument) -> None:
        if not self.watches(instrument) or account.pk in self._passed:
            return
        own = self._directory[account.pk]
        final = self._directory.linked(own, LinkType.GIVE_UP) or own
        if final.type not in TRANSITORY_TYPES and final.type not in AUTOMATIC_TYPES:
            check(final)
        self._passed.add(account.pk)
