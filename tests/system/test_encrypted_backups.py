"""Secrets that release 1 stored plain, through the upgrade, a backup and a restore elsewhere."""

import errno
import io
import subprocess
import tarfile

import httpx
import pytest
from django_otp.oath import totp

from marketops.runtime import postgres, programs
from marketops.runtime.backup_files import Source, encrypt, identities_in, recipient
from marketops.runtime.folder import DataFolder, StartupError
from tests.releases import FOLDER, read
from tests.support.deployment import new_key, program
from tests.support.receiver import receiving
from tests.support.stack import Installation, eventually

DEVICE_KEY = bytes(range(20))
ADD_DEVICE = """
    INSERT INTO otp_totp_totpdevice (name, confirmed, key, step, t0, digits, tolerance, drift,
        last_t, throttling_failure_count, user_id)
    SELECT 'authenticator', true, %s, 30, 0, 6, 1, 0, -1, 0, id
    FROM access_user WHERE username = 'broker-901'
"""


def elsewhere(folder, **variables):
    folder.mkdir()
    return Installation(folder, **variables)


def succeeds(installation, *arguments):
    result = installation.command(*arguments)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.release
@pytest.mark.parametrize("encrypted", [True, False])
def test_release_1s_secrets_are_encrypted_and_work_after_a_restore(tmp_path, encrypted):
    old = elsewhere(tmp_path / "old")
    new = elsewhere(tmp_path / "new", MARKETOPS_SECRET_KEY="another " * 8)
    file, key, known = tmp_path / "backup", tmp_path / "key", read(1, "seen")["secrets"]
    with tarfile.open(FOLDER / "1/folder.tar.xz") as archive:
        archive.extractall(old.folder, filter="tar")

    with receiving() as receiver:
        with postgres.running(DataFolder(old.folder / "data")):
            with old.database() as database:
                database.execute(ADD_DEVICE, [DEVICE_KEY.hex()])
                database.execute("UPDATE webhooks_webhookaddress SET url = %s", [receiver.url])
                (secret,) = database.execute(
                    "UPDATE webhooks_webhook SET url = %s RETURNING signing_secret", [receiver.url]
                ).fetchone()
            succeeds(old, "token", "upgraded", "--supervisor")
            keys = [new_key(tmp_path / "spare"), new_key(key)] if encrypted else []
            succeeds(old, "backup", file, *(f"--recipient={each}" for each in keys))

        opening = [program("age"), "-d", "-i", key] if encrypted else ["cat"]
        script = subprocess.check_output(
            [programs.postgres_folder() / "pg_restore", "--file=-"],
            input=subprocess.check_output([*opening, file]),
        ).decode()
        assert [each in script for each in (secret, DEVICE_KEY.hex(), receiver.url)] == [
            False,
            False,
            True,
        ]

        succeeds(new, "restore", file, *(["--identity", key] if encrypted else []))
        assert not (new.folder / "data/restored-keys").exists()
        with new.running("serve"), httpx.Client(base_url=new.address, trust_env=False) as browser:
            new.caller(known["tokens"]["supervisor"]).post("webhooks/1/resume/")
            assert eventually(lambda: receiver.received)[0].is_signed_with(secret)

            new.sign_in(browser, "broker-901", known["passwords"]["broker-901"])
            assert browser.get("/").headers["Location"].startswith("/second-factor/")
            form = {
                "code": f"{totp(DEVICE_KEY):06}",
                "csrfmiddlewaretoken": browser.cookies["csrftoken"],
            }
            browser.post("/second-factor/", data=form)
            assert browser.get("/").status_code == 200


def test_a_backup_that_cannot_be_opened_is_refused_with_the_cause(tmp_path):
    file, key, other = (tmp_path / name for name in ("backup", "key", "other"))
    public, _other = new_key(key), new_key(other)
    subprocess.run([program("age"), "-r", public, "-o", file, FOLDER / "1/backup"], check=True)
    whole = file.read_bytes()
    flipped = whole[:70_000] + bytes([whole[70_000] ^ 1]) + whole[70_001:]
    (tmp_path / "saved").write_bytes(b"\xef\xbb\xbf" + key.read_bytes().replace(b"\n", b"\r\n"))
    assert Source(file, identities_in(tmp_path / "saved")).keys() == []

    for content, identity, cause in [
        (whole, None, "name its private key with --identity"),
        (whole, other, "for another key"),
        (whole, file, "not a file of private keys"),
        (whole, tmp_path / "absent", "cannot read"),
        (whole[:-1], key, "damaged or cut short"),
        (flipped, key, "damaged or cut short"),
    ]:
        file.write_bytes(content)
        with pytest.raises(StartupError, match=cause):
            Source(file, identities_in(identity) if identity else []).keys()
    with pytest.raises(StartupError, match="takes a public key") as refusal:
        recipient(key.read_text().split()[-1])
    assert "AGE-SECRET" not in str(refusal.value)


@pytest.mark.parametrize("size", [100, 200_000])
def test_a_disk_that_fills_at_the_very_end_fails_the_backup(tmp_path, size):
    class NearlyFull(io.BytesIO):
        def write(self, piece):
            if self.tell() + len(piece) > size:
                raise OSError(errno.ENOSPC, "No space left")
            return super().write(piece)

    with pytest.raises(OSError, match="No space left"):
        encrypt(io.BytesIO(bytes(size)), b"", NearlyFull(), [recipient(new_key(tmp_path / "key"))])
