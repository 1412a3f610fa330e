from clearing.registry.models.accounts import (
    AUTOMATIC_TYPES,
    GROUPING_TYPES,
    TRANSITORY_TYPES,
    Account,
    AccountStatus,
    AccountType,
    Category,
    Investor,
    LotOrder,
    Registration,
    UnallocatedSide,
)
from clearing.registry.models.instruments import (
    Instrument,
    OptionRight,
    OptionStyle,
    Price,
    SettlementMode,
    ShareClass,
)
from clearing.registry.models.kinds import InstrumentKind, Market
from clearing.registry.models.links import Link, LinkStatus, LinkType
