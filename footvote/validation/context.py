"""A Great Expectations context that keeps nothing, shows nothing and sends nothing."""

import os

# Read when Great Expectations is imported, so it has to come first.
os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")

from great_expectations.data_context.data_context.context_factory import get_context
from great_expectations.data_context.data_context.ephemeral_data_context import EphemeralDataContext
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)


def new_context() -> EphemeralDataContext:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return get_context(project_config=config, mode="ephemeral")
