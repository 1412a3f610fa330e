# You sold 1,000 shares to firm 2. On Wednesday its bank does not pay.
scenario: A member defaults
clock: 2026-03-02 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Jangada DTVM}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - {symbol: CAJU3, reference_price: 18.40}
counterparties:
  - {participant: 2}
holdings:
  - {account: 1-1001, asset: CAJU3, quantity: 1000}
positions:
  - {instrument: CAJU3, buyer: 2-9000, seller: 1-1001, quantity: 1000, price: 18.40}
events:
  - {at: 2026-03-04 09:00, do: counterparties/2, pays: never}
