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
from clearing.registry.models.bonds import BondType
from clearing.registry.models.contracts import Contract, ExpiryDay, Quotation, Rate
from clearing.registry.models.instruments import (
    Instrument,
    OptionRight,
    OptionStyle,
    Price,
    SettlementMode,
    ShareClass,
)
from clearing.registry.models.kinds import Currency, InstrumentKind, Market
from clearing.registry.models.links import Link, LinkStatus, LinkType
from clearing.registry.models.option_classes import ExerciseKind, OptionClass
from clearing.registry.models.strategies import LegSide, StrategyLeg, StrategyType
