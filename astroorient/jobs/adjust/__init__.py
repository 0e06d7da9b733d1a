"""The jobs of ``adjust``, which ``job`` leads, and of ``design``."""
