# The index falls by 10% at 11:00 and by 15% at 14:00. Each fall halts the whole market.
scenario: A circuit breaker
clock: 2026-03-02 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Sabiá Corretora}
  - {code: 3, name: Ipê Investimentos}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - {symbol: IBOV, kind: index}
  - {symbol: CAJU3, reference_price: 18.40}
prices:
  - {instrument: IBOV, date: 2026-02-27, close: 130000, average: 130000}
counterparties:
  - {participant: 2, quotes: [CAJU3], turn_seconds: 900}
  - {participant: 3, quotes: [CAJU3], turn_seconds: 900}
holdings:
  - {account: 1-1001, asset: CAJU3, quantity: 5000}
events:
  - {at: 2026-03-02 10:45, do: index-values, instrument: IBOV, value: 121000}
  - {at: 2026-03-02 11:00, do: index-values, instrument: IBOV, value: 116900}
  - {at: 2026-03-02 14:00, do: index-values, instrument: IBOV, value: 110400}
