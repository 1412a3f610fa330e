from clearing.corporate.services import assignments, baskets, elections, events, guards

__all__ = ["assignments", "baskets", "elections", "events", "guards"]
