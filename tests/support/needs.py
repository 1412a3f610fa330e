"""What some tests need and a machine may lack. With MARKETOPS_TEST_STRICT set, that fails them."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
REAL_DATA = Path(os.environ.get("MARKETOPS_TEST_DATA") or ROOT.parent / "shared" / "data")


def real_file(name):
    path = REAL_DATA / name
    if not path.exists():
        _missing(f"the public market data is not in {REAL_DATA}; set MARKETOPS_TEST_DATA")
    return path


def chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    return _missing("there is no Chromium on PATH")


def libfaketime():
    found = [*Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")]
    return str(found[0]) if found else _missing("there is no libfaketime; install faketime")


def _missing(reason):
    (pytest.fail if os.environ.get("MARKETOPS_TEST_STRICT") else pytest.skip)(reason)
