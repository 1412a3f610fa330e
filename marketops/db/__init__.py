"""PostgreSQL beyond the ORM: locks, set-based SQL, prepared statements and wake-ups."""
