from clearing.corporate.rules.contracts import COR_38, COR_39, COR_58, COR_60
from clearing.corporate.rules.events import COR_1, COR_2, COR_3, COR_4, COR_5
from clearing.corporate.rules.loans import (
    LND_85,
    LND_87,
    LND_92,
    LND_93,
    LND_94,
    LND_97,
    LND_99,
    LND_100,
    LND_103,
)
from clearing.corporate.rules.series import (
    COR_8,
    COR_11,
    COR_14,
    COR_18,
    COR_23,
    COR_27,
    COR_48,
    COR_57,
)
