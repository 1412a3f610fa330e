# You bought 1,000 shares from firm 2. It fails on Wednesday and on Thursday, and nobody lends to it.
# You then get a buy-in.
scenario: A failed delivery
clock: 2026-03-02 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Jangada DTVM}
  - {code: 3, name: Sabiá Corretora}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - {symbol: CAJU3, reference_price: 18.40}
counterparties:
  - {participant: 2, delivers: never}
  # You can buy the shares from this one.
  - {participant: 3, quotes: [CAJU3], lends: no, turn_seconds: 3600}
positions:
  - {instrument: CAJU3, buyer: 1-1001, seller: 2-9000, quantity: 1000, price: 18.40}
