"""Securities lending: offers, loans, renewals and returns."""
