from matching.api import resources, views

__all__ = ["resources", "views"]
