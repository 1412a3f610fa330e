import importlib
import os
import sys
import tempfile
from pathlib import Path

import django

from benchmarks.measure import IS_QUICK

BENCHMARKS = [
    *("engine", "order_entry", "latency", "crowding", "takeover"),
    *("allocation", "lending", "repos", "futures", "offerings"),
    *("listings", "checkpoints", "settlement"),
]


def main() -> int:
    chosen = [word for word in sys.argv[1:] if word != "quick"] or BENCHMARKS
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"no such benchmark: {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    with tempfile.TemporaryDirectory(prefix="marketops-bench-") as scratch:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ["MARKETOPS_DATA"] = f"{scratch}/data"
        os.environ["DJANGO_SETTINGS_MODULE"] = "marketops.settings"
        django.setup()
        ratios = [
            ratio
            for name in chosen
            for ratio in importlib.import_module(f"benchmarks.{name}").run(Path(scratch))
        ]
    print("", *ratios, sep="\n")
    if IS_QUICK:
        print("These are at the quick sizes. The targets are set for the full ones.")
    return 0 if all(ratio.is_met for ratio in ratios) else 1


sys.exit(main())
