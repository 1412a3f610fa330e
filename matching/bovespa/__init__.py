"""The earlier Bovespa rules, where they reach outside a book."""
