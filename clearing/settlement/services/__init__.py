from clearing.settlement.services import delivery, guards, payments

__all__ = ["delivery", "guards", "payments"]
