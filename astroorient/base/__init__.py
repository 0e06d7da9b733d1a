"""What every package builds on: angles, units, notation, errors, results and files."""
