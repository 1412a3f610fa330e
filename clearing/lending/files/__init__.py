from clearing.lending.files import open_positions, renewals

__all__ = ["open_positions", "renewals"]
