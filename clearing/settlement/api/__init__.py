from clearing.settlement.api import resources, views

__all__ = ["resources", "views"]
