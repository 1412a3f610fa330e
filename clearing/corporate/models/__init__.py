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

__all__ = [
    "Adjustment",
    "Basket",
    "Component",
    "CorporateAction",
    "CreditAssignment",
    "Election",
    "ElectionStatus",
    "EventKind",
    "EventStatus",
    "Override",
    "Proceeds",
    "ReimbursementStatement",
    "Retraction",
    "Stage",
    "StageName",
    "Subject",
]
