from clearing.lending import allocation_checks, kinds
from clearing.lending.services import (
    cancellations,
    carrying,
    changes,
    intermediations,
    offers,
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
    "reference",
    "renewals",
    "returns",
    "take_overs",
]
