from marketops.access.services import credentials, participants

__all__ = ["credentials", "participants"]
