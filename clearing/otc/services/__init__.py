from clearing.otc.services import intermediations, parties, positions, sides, trades

__all__ = ["intermediations", "parties", "positions", "sides", "trades"]
