HEADER = (
    "SessionDate,InstrumentSymbol,OrderSide,SequentialOrderNumber,SecondaryOrderID,ExecutionType,"
    "PriorityTime,OrderPrice,TotalQuantity,TradedQuantity,Member"
)
# Order 1 was resting, with 100 of its 300 filled, when the file began.
EVENTS = [
    ("Buy", 2, "New", "11:00:00.250", "9.90", 100, 0, 8),
    ("Buy", 2, "Update", "11:05:00.500", "10.00", 100, 0, 8),
    ("Buy", 2, "Trade", "11:05:00.500", "10.00", 100, 100, 8),
    ("Sell", 1, "Trade", "11:05:00.500", "10.00", 300, 200, 9),
    ("Buy", 3, "New", "12:00:00", "9.80", 200, 0, 8),
    ("Buy", 3, "Cancel", "13:00:00", "9.80", 200, 0, 8),
    ("Buy", 4, "New", "16:56:00", "10.00", 100, 0, 8),
]


def order_file(day="2026-03-02", symbol="WEGE3"):
    rows = [
        ",".join(map(str, (day, symbol, side, number, 100 + place, *rest)))
        for place, (side, number, *rest) in enumerate(EVENTS)
    ]
    return "\n".join([HEADER, *rows, ""]).encode()
