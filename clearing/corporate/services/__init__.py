from clearing.corporate.services import assignments, baskets, elections, events, following, guards

__all__ = ["assignments", "baskets", "elections", "events", "following", "guards"]
