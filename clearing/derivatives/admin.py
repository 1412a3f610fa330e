from clearing.derivatives.models.coverage import CoverFine, LinkedPurchase
from clearing.derivatives.models.forwards import Forward, ForwardSettlement
from clearing.derivatives.models.futures import DailySettlement, SettlementPrice
from clearing.derivatives.models.options import (
    Assignment,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
)
from marketops.kit.admin import register

register(
    Assignment,
    CoverFine,
    DailySettlement,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
    Forward,
    ForwardSettlement,
    LinkedPurchase,
    SettlementPrice,
)
