from rrap_core.model.columns import *  # noqa: F403
