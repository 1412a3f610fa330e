# Two firms quote two shares, trade with each other, and settle well. You are firm 1.
scenario: A plain day
clock: 2026-03-02 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Sabiá Corretora}
  - {code: 3, name: Ipê Investimentos}
investors:
  - {document: DEMO0100000199, name: Fundo Aroeira}
accounts:
  - {participant: 1, number: 1001}
  - {participant: 1, number: 1002, investor: DEMO0100000199}
  - {participant: 2, number: 1002, investor: DEMO0100000199}
instruments:
  - {symbol: CAJU3, reference_price: 18.40}
  - {symbol: JABU4, reference_price: 32.75}
counterparties:
  - {participant: 2, quotes: [CAJU3, JABU4], turn_seconds: 1800}
  - {participant: 3, quotes: [CAJU3, JABU4], turn_seconds: 1800}
links:
  # A trade that you allocate to 1-1002 is given up to firm 2.
  - {type: give_up, from_account: 1-1002, to_account: 2-1002}
holdings:
  - {account: 1-1001, asset: JABU4, quantity: 5000}
