from clearing.selic.models.orders import (
    OrderKind,
    OrderStatus,
    RehearsedAnswer,
    SelicOrder,
    SelicRehearsal,
)
from clearing.selic.models.payments import (
    Basis,
    BondEntitlement,
    BondPayment,
    BondPaymentKind,
    BondPaymentStatus,
)
