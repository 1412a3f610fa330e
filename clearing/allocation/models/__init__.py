from clearing.allocation.models.corrections import CorrectionKind, CorrectionState, TradeCorrection
from clearing.allocation.models.give_ups import (
    GiveUp,
    GiveUpKind,
    GiveUpStatus,
    Letter,
    Review,
    Violation,
    ViolationKind,
)
from clearing.allocation.models.parts import (
    Access,
    Allocation,
    AllocationFile,
    Block,
    BlockKind,
    CutOff,
    CutOffMove,
    FileStatus,
)
from clearing.allocation.models.statistics import TradeStatistic
from clearing.allocation.models.strategy_trades import StrategyTrade
from clearing.allocation.models.trades import (
    CORRECTION_VENUE,
    EXERCISE_VENUE,
    FORWARD_VENUE,
    LENDING_VENUE,
    OUTSIDE_VENUE,
    Side,
    Trade,
)
from clearing.registry.models.kinds import DELIVERING, LOANS, SPOT, SQL_DELIVERING, Schedule
