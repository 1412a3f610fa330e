from clearing.settlement.rules import (
    defaulters,
    delivery,
    fails,
    fees,
    gross,
    netting,
    payments,
    stops,
)

__all__ = ["defaulters", "delivery", "fails", "fees", "gross", "netting", "payments", "stops"]
