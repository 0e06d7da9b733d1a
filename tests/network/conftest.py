import pytest

import astroorient


@pytest.fixture
def adjusted(write):
    """Adjusts the text of a sheet or of a Gama file."""
    return lambda text, **options: astroorient.adjust(astroorient.read(write(text)), **options)
