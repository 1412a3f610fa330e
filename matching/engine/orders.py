from dataclasses import dataclass
from typing import Any, NamedTuple

OPEN, FILLED, CANCELLED, EXPIRED, REJECTED = "open", "filled", "cancelled", "expired", "rejected"


@dataclass(slots=True, eq=False)
class Order:
    id: int
    is_buy: bool
    quantity: int
    price: int | None = None
    type: str = "limit"
    # Carried for whoever stores the results; the engine does not read them.
    participant: int = 0
    account: int | None = None

    status: str = OPEN
    filled: int = 0
    priority: int = 0
    rule: str | None = None


class Fill(NamedTuple):
    number: int
    time: int
    buy: Order
    sell: Order
    price: int
    quantity: int


class Refusal(Exception):
    """A command that a rule forbids. It has changed nothing.

    `reason` names a sentence that the caller words; `facts` are the figures for it.
    """

    def __init__(self, rule: str | None, reason: str, **facts: Any) -> None:
        super().__init__(rule, reason, facts)
        self.rule = rule
        self.reason = reason
        self.facts = facts
