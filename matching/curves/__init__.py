"""A futures contract's maturities side by side: its curve, and its open interest."""
