"""Where the database and the broker are: outside servers if named, else the embedded ones."""

import os
from typing import Any

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder, StartupError

# A machine that loses power closes no connection, and TCP would keep its locks for two hours.
# With these, either end gives the other up after 30 seconds.
KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}
UNANSWERED_MILLISECONDS = 30_000


def database(folder: DataFolder) -> dict[str, Any]:
    embedded = {
        "host": str(folder.socket_folder(postgres.SOCKETS)),
        "port": "5432",
        "user": postgres.USER,
        "dbname": postgres.DATABASE,
    }
    try:
        options = conninfo_to_dict(os.environ.get("DATABASE_URL", "")) or dict(embedded)
    except ProgrammingError:
        # The parser's own message would repeat the password.
        raise StartupError("DATABASE_URL must look like postgresql://USER@HOST/NAME") from None
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": options.pop("dbname", ""),
        "USER": options.pop("user", ""),
        "PASSWORD": options.pop("password", ""),
        "HOST": options.pop("host", ""),
        "PORT": options.pop("port", ""),
        "OPTIONS": {
            "connect_timeout": 5,
            "tcp_user_timeout": UNANSWERED_MILLISECONDS,
            **KEEPALIVES,
            **options,
        },
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


def broker(folder: DataFolder) -> str:
    url = os.environ.get("REDIS_URL") or f"unix://{folder.socket_folder('run')}/valkey.sock"
    if not url.startswith("unix://"):
        return url
    # Celery spells Redis's socket URLs its own way.
    return "redis+socket://" + url.removeprefix("unix://").replace("?db=", "?virtual_host=")
