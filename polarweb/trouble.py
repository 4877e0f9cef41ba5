"""Words for a store that fails: a full disk, or a database that is out of reach."""

import errno
import logging
import time

_FULL_CODES = {
    *(errno.ENOSPC, errno.EDQUOT, errno.EFBIG),
    *("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE"),  # A quota gives the last two.
    "53100",  # PostgreSQL's disk_full.
}
_QUIET_SECONDS = 60
_last_warned: dict[str, float] = {}

logger = logging.getLogger(__name__)


def is_full_disk(error: BaseException) -> bool:
    cause = error.__cause__ or error
    codes = {getattr(cause, name, None) for name in ("errno", "sqlite_errorname", "sqlstate")}
    return bool(codes & _FULL_CODES)


def storage_trouble(error: BaseException) -> str:
    if is_full_disk(error):
        return "The disk is full, or its quota is used up. Stored runs go on once there is room."
    return "The database cannot be reached. Stored runs go on once it is back."


def warn_of_storage(error: BaseException) -> None:
    first_line = str(error).partition("\n")[0]
    warn_now_and_then(f"{storage_trouble(error)} ({first_line})")


def warn_now_and_then(message: str) -> None:
    """Trouble lasts, and is met again each second. A log should not fill up with it."""
    if time.monotonic() > _last_warned.get(message, -_QUIET_SECONDS) + _QUIET_SECONDS:
        _last_warned[message] = time.monotonic()
        logger.warning("%s", message)
