-- Has PostgreSQL keep its write-ahead log, encrypted, for point-in-time recovery.
-- Run it as a superuser, and then restart the server.

ALTER SYSTEM SET archive_mode = on;
-- The most that the archive is behind.
ALTER SYSTEM SET archive_timeout = '1min';
-- A file is never replaced, and has its name only once it is whole and on the disk.
ALTER SYSTEM SET archive_command = 'f=/srv/archive/wal/%f; test ! -e $f '
    '&& age --recipients-file /etc/marketops/recipients --output $f.part %p '
    '&& sync $f.part && mv $f.part $f && sync /srv/archive/wal';
-- So that a standby which stays away cannot fill the disk.
ALTER SYSTEM SET max_slot_wal_keep_size = '20GB';
