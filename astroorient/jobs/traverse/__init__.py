"""The job of ``traverse``, which ``job`` leads."""
