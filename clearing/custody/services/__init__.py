from clearing.custody.services import corrections, deposits

__all__ = ["corrections", "deposits"]
