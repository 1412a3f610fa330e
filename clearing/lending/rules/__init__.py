from clearing.lending.rules import contracts, deals, intermediation, offers, renewals, returns

__all__ = ["contracts", "deals", "intermediation", "offers", "renewals", "returns"]
