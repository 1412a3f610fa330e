"""The audit log, the event feed and idempotency keys."""
