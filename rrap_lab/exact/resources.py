from rrap_core.model.question import has_free_r, with_resources  # noqa: F401
