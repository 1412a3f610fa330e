"""Federal bonds at SELIC: orders to move bonds and cash, coupons and redemptions."""
