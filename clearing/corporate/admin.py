from clearing.corporate.models.baskets import Basket
from clearing.corporate.models.elections import CreditAssignment, Election, ReimbursementStatement
from clearing.corporate.models.events import Adjustment, CorporateAction, Override, Stage
from marketops.kit.admin import register

register(
    CorporateAction,
    Stage,
    Override,
    Adjustment,
    Election,
    CreditAssignment,
    Basket,
    ReimbursementStatement,
)
