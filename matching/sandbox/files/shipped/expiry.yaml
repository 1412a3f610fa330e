# The eve of an expiry, with the share at 18.40. You hold a call in the money and one out of it,
# and have written a put in the money.
scenario: An option expiry
clock: 2026-03-19 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Sabiá Corretora}
  - {code: 3, name: Ipê Investimentos}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - {symbol: CAJU3, reference_price: 18.40}
  - {symbol: CAJUC170, underlying: CAJU3, right: call, strike: 17.00, expiry: 2026-03-20, reference_price: 1.45}
  - {symbol: CAJUC200, underlying: CAJU3, right: call, strike: 20.00, expiry: 2026-03-20, reference_price: 0.05}
  - {symbol: CAJUO195, underlying: CAJU3, right: put, strike: 19.50, expiry: 2026-03-20, reference_price: 1.15}
counterparties:
  - {participant: 2, quotes: [CAJU3, CAJUC170, CAJUO195], turn_seconds: 3600}
  - {participant: 3, quotes: [CAJU3], turn_seconds: 3600}
positions:
  - {instrument: CAJUC170, buyer: 1-1001, seller: 2-9000, quantity: 1000, price: 1.45}
  - {instrument: CAJUC200, buyer: 1-1001, seller: 2-9000, quantity: 1000, price: 0.05}
  - {instrument: CAJUO195, buyer: 2-9000, seller: 1-1001, quantity: 500, price: 1.15}
