"""The test networks of GNU Gama 2.33, against the results of gama-local."""

import json

import pytest

from tests.paths import OUTSIDE

NETWORKS = sorted((OUTSIDE / "gama").glob("*.gkf"))


@pytest.mark.skipif(not NETWORKS, reason="GNU Gama's test networks are not part of this project")
@pytest.mark.parametrize("path", NETWORKS or [None], ids=lambda path: path and path.stem)
def test_agrees_with_gama(cli, path):
    expected = json.loads(path.with_suffix(".json").read_text())
    run = cli("adjust", path, "--json")
    found = {point["name"]: point for point in run.json["points"]}
    assert run.json["dof"] == expected["dof"]
    for name, values in expected["points"].items():
        for key, value in values.items():
            # The expected standard deviations are rounded to 1e-8 m.
            tolerance = {"rel": 0.01, "abs": 5e-9} if key.startswith("sigma") else {"abs": 1e-4}
            assert found[name][key] == pytest.approx(value, **tolerance), (name, key)
