"""What the subcommands of ``calc`` need of units, books and grids."""
