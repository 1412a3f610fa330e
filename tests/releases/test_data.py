"""Data stored by a release opens whole, and carries on as the release itself did."""

import tarfile
from collections import Counter

import pytest

from clearing.settlement.domain import day_steps
from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder
from tests.releases import FOLDER, RELEASES, read, week
from tests.support.callers import pick

pytestmark = [pytest.mark.long, pytest.mark.parametrize("release", RELEASES)]


def as_released(now, was):
    """Today's answer without the fields that were added since."""
    if isinstance(now, dict) and isinstance(was, dict):
        return {key: as_released(now[key], was[key]) for key in was if key in now}
    if isinstance(now, list) and isinstance(was, list) and len(now) == len(was):
        return list(map(as_released, now, was))
    return now


def keep_previews(installation):
    """An import's preview lapses after a day by the wall clock, and the release is older."""
    with postgres.running(DataFolder(installation.folder / "data")), installation.database() as db:
        db.execute("UPDATE imports_importjob SET kept_until = NULL")


def check_and_carry_on(installation, release):
    seen = read(release, "seen")
    callers = {name: installation.caller(key) for name, key in seen["secrets"]["tokens"].items()}
    house = callers["supervisor"]
    for reader, answers in seen["rows"].items():
        for address, was in answers.items():
            assert as_released(week.shown(callers[reader], address), was) == was, (reader, address)
    installation.sign_in(house.http, "broker-901", seen["secrets"]["passwords"]["broker-901"])
    house.http.cookies.clear()
    today = house.get("clock/")["now"][:10]
    assert house.get(f"settlement-days/{today}/")["status"] == "delivered"
    assert house.get(f"books/{week.AUCTIONED}/")["state"] == "auction"
    assert house.rows("approvals/", status="pending")

    outcome = week.carry_on(callers)

    assert outcome["books"] == seen["books"]
    assert set(outcome["events"]) >= set(seen["events"])
    steps = house.rows("audit-entries/", subject_type="settlement.settlementday", subject=today)
    taken = Counter(pick(steps, "action"))
    assert (set(taken.values()), len(taken) >= len(day_steps.STEPS)) == ({1}, True)
    installation.verify()


@pytest.mark.release
def test_its_backup_restores_and_carries_on_for_a_week(release, unused_installation):
    restored = unused_installation.command("restore", FOLDER / str(release) / "backup")
    assert restored.returncode == 0, restored.stderr
    unused_installation.verify()
    keep_previews(unused_installation)

    with unused_installation.running("serve"):
        check_and_carry_on(unused_installation, release)


def test_its_data_folder_opens_in_place_and_carries_on_for_a_week(release, unused_installation):
    with tarfile.open(FOLDER / str(release) / "folder.tar.xz") as archive:
        archive.extractall(unused_installation.folder, filter="tar")
    keep_previews(unused_installation)

    with unused_installation.running("serve"):
        check_and_carry_on(unused_installation, release)
