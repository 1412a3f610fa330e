import importlib
import os
import sys
import tempfile
from pathlib import Path

import django

BENCHMARKS = ["engine", "order_entry", "latency", "takeover", "allocation", "lending", "settlement"]


def main() -> int:
    chosen = sys.argv[1:] or BENCHMARKS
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
    return 0 if all(ratio.is_met for ratio in ratios) else 1


sys.exit(main())
