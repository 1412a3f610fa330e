# You have borrowed from two firms until Tuesday, 10 March, and lent to a third. Firm 2 agrees to
# whatever you ask, firm 3 refuses, and firm 4 does not answer. A dividend falls in the week.
scenario: A renewal week
clock: 2026-03-02 10:30

firms:
  - {code: 1, name: Your broker}
  - {code: 2, name: Sabiá Corretora}
  - {code: 3, name: Ipê Investimentos}
  - {code: 4, name: Jangada DTVM}
accounts:
  - {participant: 1, number: 1001}
instruments:
  - {symbol: CAJU3, reference_price: 18.40}
  - {symbol: JABU4, reference_price: 32.75}
counterparties:
  - {participant: 2, quotes: [CAJU3], turn_seconds: 7200}
  - {participant: 3, answers: reject}
  - {participant: 4, answers: silent}
holdings:
  - {account: 2-9000, asset: CAJU3, quantity: 10000}
  - {account: 3-9000, asset: CAJU3, quantity: 4000}
  - {account: 1-1001, asset: JABU4, quantity: 2000}
loans:
  - {asset: CAJU3, lender: 2-9000, borrower: 1-1001, quantity: 10000, rate: 2.50, maturity: 2026-03-10}
  - {asset: CAJU3, lender: 3-9000, borrower: 1-1001, quantity: 4000, rate: 3.00, maturity: 2026-03-10}
  - {asset: JABU4, lender: 1-1001, borrower: 4-9000, quantity: 2000, rate: 1.25, maturity: 2026-03-10}
events:
  - {at: 2026-03-03 09:00, do: corporate-actions, asset: CAJU3, kind: dividend, amount: 0.25, last_cum_date: 2026-03-04}
  - {at: 2026-03-03 09:05, do: corporate-actions/last/approve}
