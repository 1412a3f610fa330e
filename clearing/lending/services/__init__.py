from clearing.lending import allocation_checks, kinds
from clearing.lending.services import (
    cancellations,
    carrying,
    changes,
    intermediations,
    offers,
    open_offers,
    reference,
    renewals,
    returns,
    take_overs,
)

__all__ = [
    "allocation_checks",
    "cancellations",
    "carrying",
    "changes",
    "intermediations",
    "kinds",
    "offers",
    "open_offers",
    "reference",
    "renewals",
    "returns",
    "take_overs",
]
