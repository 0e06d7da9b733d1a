"""The cautions that more than one report gives."""

SUN_FILTER = "Never look at the sun through a telescope without a filter over its objective."
UNCHECKED = "No measurement is spare, so a wrong one would not show."
