"""BEE4: tokens that trade once a week, and settle gross between wallets."""
