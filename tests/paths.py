"""Where the tests find their files."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
FIELDSHEETS = ROOT / "fieldsheets"
SHEETS = ROOT / "tests" / "sheets"

# Other people's files, which may not be copied here. Tests that want them skip without them.
OUTSIDE = ROOT.parent / "shared" / "reference"
