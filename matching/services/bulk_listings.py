"""`listing.create` for thousands at once, with its input, checks, audit entries and events."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.inputs import Reference, read_or_problem
from marketops.problems import Problem
from marketops.records import audit
from matching.services.listings import ListingInput, listing_create
from matching.services.new_listings import Admission, open_books


class Application(NamedTuple):
    instrument: Instrument
    # As the input read them, and as the checks left them.
    given: dict[str, Any]
    terms: dict[str, Any]


class BulkListing:
    def __init__(self, actor: Actor, now: datetime, instruments: Collection[Instrument]) -> None:
        """`instruments` has the one that each ticker stands for."""
        listing_create.authorise(actor)
        self.actor, self.now = actor, now
        self.by_symbol = {each.symbol: each for each in instruments}
        self._admission = Admission(actor, now, instruments)
        self._form = ListingInput(context={"actor": actor})
        self._form.fields["instrument"] = Reference(
            Instrument, quickly=lambda actor, symbol: self.by_symbol.get(symbol)
        )

    def is_listed(self, instrument: Instrument) -> bool:
        return instrument.pk in self._admission.listed

    def read(self, data: Mapping[str, Any]) -> dict[str, Any]:
        given = read_or_problem(self._form, data)
        if isinstance(given, Problem):
            raise given
        return given

    def check(self, given: dict[str, Any]) -> Application:
        terms = dict(given)
        instrument = terms.pop("instrument")
        return Application(instrument, given, self._admission.check(instrument, terms))

    def create(self, applications: Iterable[Application]) -> dict[str, Problem]:
        """Gives, by ticker, those that are refused only now, as for lack of their asset's book."""
        refused = {}
        for _turn, together in groupby(sorted(applications, key=_turn_of), key=_turn_of):
            made = []
            for instrument, given, terms in together:
                try:
                    made.append((self._admission.prepare(instrument, terms), given))
                except Problem as problem:
                    refused[instrument.symbol] = problem
            if made:
                open_books(self.actor, self.now, [listing for listing, _given in made])
                audit.record_creations(self.actor, self.now, listing_create.code, made)
        return refused


def _turn_of(application: Application) -> tuple[int, int]:
    """A book comes after its underlying's. Strategies go singly, as each may merge families."""
    instrument = application.instrument
    if instrument.is_strategy:
        return 1, instrument.pk
    depth, above = 0, instrument.underlying
    while above:
        depth, above = depth + 1, above.underlying
    return 0, depth
