from clearing.custody import hooks as custody_hooks
from clearing.registry import hooks as registry_hooks
from clearing.selic import queries
from clearing.selic.domain import payments
from clearing.selic.models import BondEntitlement
from clearing.selic.services import orders
from clearing.settlement import hooks as settlement_hooks
from clearing.settlement.domain.postponements import Postponement


def _postpone(postponement: Postponement, **signal: object) -> None:
    postponement.move_later(BondEntitlement.objects.all(), "settlement_date")


custody_hooks.bond_transfer_asked.connect(orders.send_transfer)
registry_hooks.bond_registered.connect(payments.schedule)
registry_hooks.rate_entered.connect(payments.follow_vna)
registry_hooks.HAS_POSITION.extend([queries.has_orders, queries.awaits_payment])
registry_hooks.USES_SELIC.append(queries.has_orders)
settlement_hooks.postponed.connect(_postpone)
