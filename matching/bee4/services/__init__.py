from matching.bee4.services import (
    brokers,
    corrections,
    offerings,
    payments,
    tokens,
    transfers,
    weeks,
)

__all__ = ["brokers", "corrections", "offerings", "payments", "tokens", "transfers", "weeks"]
