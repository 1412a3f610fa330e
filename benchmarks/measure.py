import sys
import time
from collections.abc import Callable, Mapping
from statistics import median
from typing import NamedTuple, TypeVar

T = TypeVar("T")

IS_QUICK = "quick" in sys.argv[1:]


def sized(full: T, *, quick: T) -> T:
    return quick if IS_QUICK else full


ROUNDS = sized(5, quick=3)


class Ratio(NamedTuple):
    name: str
    value: float
    target: float
    is_ceiling: bool = False

    @property
    def is_met(self) -> bool:
        return self.value <= self.target if self.is_ceiling else self.value >= self.target

    def __str__(self) -> str:
        bound = "at most" if self.is_ceiling else "at least"
        verdict = "ok   " if self.is_met else "SHORT"
        return f"{verdict} {self.name}: {self.value:.2f} (target: {bound} {self.target:g})"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_rates(contenders: Mapping[str, Callable[[], float]]) -> list[float]:
    """Each gives its rate once a round, in turn, so that a busy spell slows all alike."""
    rounds = [[rate() for rate in contenders.values()] for _round in range(ROUNDS)]
    medians = []
    for name, rates in zip(contenders, zip(*rounds, strict=True), strict=True):
        medians.append(median(rates))
        print(f"{name}: {medians[-1]:,.0f} a second ({min(rates):,.0f} to {max(rates):,.0f})")
    return medians
