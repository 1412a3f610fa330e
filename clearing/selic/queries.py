from django.db.models import Q

from clearing.registry.domain.open_business import Business
from clearing.registry.models import Account
from clearing.selic.domain import orders
from clearing.selic.models import (
    BondEntitlement,
    BondPayment,
    BondPaymentStatus,
    OrderKind,
    SelicOrder,
    SelicRehearsal,
)
from marketops.access.scopes import own, public, scope
from marketops.i18n.messages import gettext_lazy as _

scope(
    SelicOrder,
    lambda participant: Q(participant=participant) | Q(collateral_account__participant=participant),
)
scope(SelicRehearsal, own())
scope(BondPayment, public)
scope(BondEntitlement, own("account__participant"))


def has_orders(account: Account) -> bool:
    involved = Q(account=account) | Q(collateral_account=account)
    return SelicOrder.objects.filter(involved, status__in=orders.OPEN).exists()


def awaits_payment(account: Account) -> bool:
    shares = BondEntitlement.objects.filter(account=account)
    return shares.exclude(payment__status=BondPaymentStatus.PAID).exists()


Business(
    _("SELIC orders"),
    lambda: SelicOrder.objects.filter(kind=OrderKind.BOND_DEPOSIT, status__in=orders.OPEN),
    "asset",
    participants=["participant"],
)
