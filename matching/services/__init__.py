from matching.services import listings, orders

__all__ = ["listings", "orders"]
