"""What brokers register for RLP: their accounts, and the counterparties for their retail flow."""
