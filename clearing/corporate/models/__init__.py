from clearing.corporate.models.baskets import Basket, Component
from clearing.corporate.models.elections import (
    CreditAssignment,
    Election,
    ElectionStatus,
    ReimbursementStatement,
    Retraction,
)
from clearing.corporate.models.events import (
    Adjustment,
    CorporateAction,
    EventKind,
    EventStatus,
    Override,
    Proceeds,
    Stage,
    StageName,
    Subject,
)
