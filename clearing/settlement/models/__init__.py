from clearing.registry.models.kinds import FeeProduct
from clearing.settlement.models.adjustments import AdjustmentKind, AdjustmentStatus, CashAdjustment
from clearing.settlement.models.blocks import BlockedBefore
from clearing.settlement.models.days import (
    BalanceStatus,
    CyclicOptOut,
    DayStatus,
    Direction,
    Instruction,
    InstructionStatus,
    LateAnswer,
    Level,
    NetBalance,
    OptOutStatus,
    SettlementDay,
    Stop,
    StopCause,
)
from clearing.settlement.models.defaulters import Defaulter, DefaultNotice, NoticeStatus
from clearing.settlement.models.dollars import (
    DollarConversion,
    DollarExtension,
    DollarPayment,
    DollarStatus,
    FxClient,
)
from clearing.settlement.models.fails import (
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    BuyInStatus,
    CancellationStatus,
    CoverSource,
    DeliveryFail,
    FailCover,
    FailGround,
    FailStatus,
    Fine,
    FineKind,
    Nature,
)
from clearing.settlement.models.fees import FEE_RATE, FeeCharge, TradingFee
from clearing.settlement.models.gross import BilateralNet, GrossStatus, GrossTrade, Payable
from clearing.settlement.models.payments import (
    Bank,
    BankClient,
    BankDelay,
    Payment,
    PaymentStatus,
    Restriction,
    RestrictionStatus,
    SpecialAccount,
    SpecialPayment,
    WithheldStatus,
    Withholding,
)
