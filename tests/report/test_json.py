"""Long lists are written by another library, which must not show."""

import json
import math

import numpy as np
import pytest

from astroorient.base.results import Result
from astroorient.report.json import render_json


@pytest.mark.parametrize("count", [1, 3000])
@pytest.mark.parametrize("name", ['Kříž 北 𝄞 "1"\x1b', "not Unicode \udcff"], ids=["text", "bytes"])
def test_json_is_ascii_with_null_for_what_is_not_finite(count, name):
    row = {"name": name, "east": np.float64(0.1 + 0.2), "w": math.nan, "detectable": math.inf}
    text = render_json(Result(), {"points": [row] * count})
    expected = {"name": name, "east": 0.1 + 0.2, "w": None, "detectable": None}
    assert text.isascii()
    assert json.loads(text)["points"] == [expected] * count
