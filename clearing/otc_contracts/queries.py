from django.db.models import Q

from clearing.otc_contracts.models import EtfIndex, OtcContract, OtcFlow, OtcStatus
from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account
from marketops.access.scopes import Scope, public, scope
from marketops.i18n.messages import gettext_lazy as _

SIDES = ("buy_account__participant", "sell_account__participant")


def _carries_a_side(path: str = "") -> Scope:
    """Not its clearing member, which sees only the amounts that reach its balance."""
    return lambda firm: Q(*((path + each, firm) for each in SIDES), _connector=Q.OR)


scope(OtcContract, _carries_a_side())
scope(OtcFlow, _carries_a_side("contract__"))
scope(EtfIndex, public)

Business(
    _("OTC contracts"),
    lambda: OtcContract.objects.filter(status__in=[OtcStatus.PENDING, OtcStatus.OPEN]),
    "asset",
    quantity=None,
    participants=SIDES,
)


def has_contracts(account: Account) -> bool:
    is_party = Q(buy_account=account) | Q(sell_account=account)
    return OtcContract.objects.filter(is_party, status=OtcStatus.OPEN).exists()
