import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rotarray.errors import MissingToolError

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings, which are not part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("ROTARRAY_RECORDINGS", default))
    if not folder.is_dir():
        pytest.skip("no real recordings: set ROTARRAY_RECORDINGS to their folder")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A missing outside tool skips a test on a user's machine and fails it in CI."""
    try:
        return (yield)
    except MissingToolError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))
