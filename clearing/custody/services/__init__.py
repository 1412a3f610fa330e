from clearing.custody.services import corrections, deposits, moves

__all__ = ["corrections", "deposits", "moves"]
