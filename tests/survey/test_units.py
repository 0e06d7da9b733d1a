import inspect

import pytest

from astroorient import InputError, survey

FUNCTIONS = [getattr(survey, name) for name in survey.__all__ if name.islower()]
LINE = (0, 0), (100, 0)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_angle_cannot_be_given_without_naming_its_unit(function):
    for name, parameter in inspect.signature(function).parameters.items():
        if any(word in name for word in ("angle_", "bearing", "direction", "zenith", "_rad")):
            assert name.endswith("_rad")
            assert parameter.kind is parameter.KEYWORD_ONLY


@pytest.mark.parametrize(
    "call",
    [
        lambda: survey.polar((0, 0), bearing_rad=59, distance_m=5),
        lambda: survey.intersection(*LINE, first_bearing_rad=1, second_bearing_rad=59),
        lambda: survey.intersection_by_angles(*LINE, first_angle_rad=59, second_angle_rad=1),
        lambda: survey.resection(*LINE, (9, 9), left_angle_rad=59, right_angle_rad=1),
        lambda: survey.oriented_resection(LINE, directions_rad=[0, 59]),
        lambda: survey.free_station(LINE, directions_rad=[0, 59], distances_m=[80, 80]),
        lambda: survey.setting_out(*LINE, orientation_rad=59),
    ],
)
def test_degrees_are_told_from_radians_where_their_size_shows_it(call):
    with pytest.raises(InputError, match=r"Write 59 \* DEGREE or 59 \* GON"):
        call()
