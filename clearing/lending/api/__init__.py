from clearing.lending.api import resources, views

__all__ = ["resources", "views"]
