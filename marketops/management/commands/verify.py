from typing import Any

from django.core.management import CommandError

from marketops import invariants
from marketops.management.base import DataCommand


class Command(DataCommand):
    help = "Check every invariant of the books, and name each breach."

    def work(self, **options: Any) -> None:
        results = invariants.run()
        for name, breaches in results.items():
            self.stdout.write(f"{'BREACH' if breaches else 'ok    '} {name}")
            for breach in breaches:
                self.stdout.write(f"         {breach}")
        if broken := [name for name, breaches in results.items() if breaches]:
            raise CommandError(f"{len(broken)} of {len(results)} invariants do not hold")
