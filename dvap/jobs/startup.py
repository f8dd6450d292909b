"""What the API, a worker and `dvap serve` each do before they start."""

import logging
import os
from contextlib import suppress

from dvap.documents import limits
from dvap.jobs import fitness, logs
from dvap.jobs.settings import Settings
from dvap.jobs.store import NewerFormat, Store, StoreUnavailable

log = logging.getLogger(__name__)


def checked_settings() -> Settings:
    """Refuse at the start what would fail later, and set up the log. The store may be down."""
    settings = Settings.read(os.environ)
    for name in limits.DEFAULTS:
        limits.limit(name)
    logs.configure(settings.log_level)
    with suppress(StoreUnavailable):
        fitness.require_fit(Store(settings).info())
    store_answers(settings)
    return settings


def warn_of_risks(settings: Settings) -> None:
    """Say what works now, and may cost a job or a tenant's trust later."""
    risks = list(settings.webhook_secrets.risks(set(settings.tenants.values())))
    try:
        risks += fitness.risks(Store(settings).info())
    except StoreUnavailable as error:
        risks.append(f"the store's version and eviction policy were not checked: {error}")
    for risk in risks:
        log.warning(risk)


def store_answers(settings: Settings) -> bool:
    """A store in a newer format is an error, since waiting will not help."""
    try:
        Store(settings).ping()
    except NewerFormat:
        raise
    except StoreUnavailable:
        return False
    return True
