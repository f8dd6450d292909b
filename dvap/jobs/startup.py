"""What the API, a worker and `dvap serve` each do before they start."""

import os

from dvap.documents import limits
from dvap.jobs import logs
from dvap.jobs.settings import Settings
from dvap.jobs.store import NewerFormat, Store, StoreUnavailable


def checked_settings() -> Settings:
    """Refuse at the start what would fail later, and set up the log. The store may be down."""
    settings = Settings.read(os.environ)
    for name in limits.DEFAULTS:
        limits.limit(name)
    logs.configure(settings.log_level)
    store_answers(settings)
    return settings


def store_answers(settings: Settings) -> bool:
    """A store in a newer format is an error, since waiting will not help."""
    try:
        Store(settings).ping()
    except NewerFormat:
        raise
    except StoreUnavailable:
        return False
    return True
