"""The accounts that the `accounts` fixture opens."""

MASTER, ADMINCON, INTERMEDIARY, FINTERMO, MARKET_MAKER = (f"3-{number}" for number in range(1, 6))
LINKED, ALSO_LINKED, LINKED_ABROAD = "3-11", "3-12", "3-13"
RESIDENT, NEIGHBOUR, ABROAD = "3-21", "3-22", "3-23"
GIVES_UP, GIVES_UP_ABROAD, RECEIVES = "3-31", "3-33", "8-31"
LATE = {"out_of_hours": True, "justification": "The desk's system was down"}
