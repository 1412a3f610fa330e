from clearing.settlement.services import delivery, directions, guards, payments

__all__ = ["delivery", "directions", "guards", "payments"]
