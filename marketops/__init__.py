"""An exchange and clearing-house back office for the Brazilian market model."""
