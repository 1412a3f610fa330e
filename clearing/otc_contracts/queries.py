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


# The notional, for each side that may come to owe what the house guarantees. That leaves out an
# option's buyer, and the side that asked for a partial guarantee.
EXPOSURES = """
    SELECT account_id, asset_id AS instrument_id, 'otc' AS kind, notional AS exposure
    FROM otc_contracts_otccontract,
    LATERAL (VALUES ('buy', buy_account_id), ('sell', sell_account_id)) sides (side, account_id)
    WHERE status = 'open' AND side IS DISTINCT FROM guaranteed_side
      AND (kind, side) <> ('flexible_option', 'buy')
"""
