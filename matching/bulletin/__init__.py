"""Each venue's daily bulletin, and its COTAHIST file."""
