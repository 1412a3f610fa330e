from matching.rules import auctions, connections, halts, orders, tunnels

__all__ = ["auctions", "connections", "halts", "orders", "tunnels"]
