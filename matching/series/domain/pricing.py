"""The option model: Black-Scholes on spot, and Black's on a future. It has no I/O.

It works in floats, since a premium is estimated and never paid. Only limits that are rounded to
the tick reach the journal, so no replay depends on them.
"""

from math import log, sqrt
from statistics import NormalDist
from typing import NamedTuple

normal = NormalDist().cdf


class Option(NamedTuple):
    is_call: bool
    is_american: bool
    is_on_future: bool
    strike: float
    years: float
    # What 1 at expiry is worth today.
    discount: float

    def price(self, underlying: float, volatility: float) -> float:
        """An American option is priced as a European one, but never below what exercise gives."""
        in_shares, in_cash = self._weights(underlying, volatility)
        value = self.discount * (self._forward(underlying) * in_shares - self.strike * in_cash)
        at_once = underlying - self.strike if self.is_call else self.strike - underlying
        return max(value, at_once if self.is_american else 0.0, 0.0)

    def delta(self, underlying: float, volatility: float) -> float:
        in_shares, _in_cash = self._weights(underlying, volatility)
        return in_shares * self.discount if self.is_on_future else in_shares

    def _forward(self, underlying: float) -> float:
        return underlying if self.is_on_future else underlying / self.discount

    def _weights(self, underlying: float, volatility: float) -> tuple[float, float]:
        """N(d1) and N(d2) for a call; -N(-d1) and -N(-d2) for a put."""
        sign = 1 if self.is_call else -1
        moneyness = log(self._forward(underlying) / self.strike)
        spread = max(volatility, 0.0) * sqrt(self.years)
        if not spread:
            certain = 0.5 if not moneyness else float(sign * moneyness > 0)
            return sign * certain, sign * certain
        d1 = moneyness / spread + spread / 2
        return sign * normal(sign * d1), sign * normal(sign * (d1 - spread))


def interpolated(days: int, before: tuple[int, float], after: tuple[int, float]) -> float:
    """A growth factor, given two others with their days. The forward rate between them is flat."""
    (first_days, first), (last_days, last) = before, after
    return float(first * (last / first) ** ((days - first_days) / (last_days - first_days)))
