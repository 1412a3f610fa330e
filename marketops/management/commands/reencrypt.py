from typing import Any

from django.core.management import CommandError

from marketops.encryption import stored
from marketops.management.base import DataCommand


class Command(DataCommand):
    help = (
        "After a change of MARKETOPS_SECRET_KEY, encrypt the stored secrets under the new key. "
        "Give the former one as MARKETOPS_OLD_SECRET_KEY."
    )

    def work(self, **options: Any) -> None:
        self.stdout.write(f"Secrets now under the present key: {stored.reencrypt()}.")
        if warning := stored.warning():
            raise CommandError(warning)
