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
    CutOff,
    CutOffMove,
    FileStatus,
    Schedule,
)
from clearing.allocation.models.trades import (
    CORRECTION_VENUE,
    OUTSIDE_VENUE,
    Side,
    Trade,
    TradeStatistic,
)

__all__ = [
    "CORRECTION_VENUE",
    "OUTSIDE_VENUE",
    "Access",
    "Allocation",
    "AllocationFile",
    "Block",
    "CorrectionKind",
    "CorrectionState",
    "CutOff",
    "CutOffMove",
    "FileStatus",
    "GiveUp",
    "GiveUpKind",
    "GiveUpStatus",
    "Letter",
    "Review",
    "Schedule",
    "Side",
    "Trade",
    "TradeCorrection",
    "TradeStatistic",
    "Violation",
    "ViolationKind",
]
