"""The fixtures of the tests of Delta exports."""

import pytest
from delta_tables import Lake


@pytest.fixture
def lake(sicanon, tmp_path):
    return Lake(sicanon, tmp_path)
