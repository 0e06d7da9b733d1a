"""What can be wrong with an orientation: blunders, sheet-wide mistakes, disagreement."""
