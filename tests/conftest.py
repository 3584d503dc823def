import os

import pytest
from hypothesis import HealthCheck, settings

from examples.benchmarks._data import Data, MissingFilesError

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


if Data():
    os.environ["VRPFN_DATA"] = str(Data())  # absolute, for the tests that change their folder


class Benchmarks(Data):
    def __truediv__(self, name):
        try:
            return super().__truediv__(name)
        except MissingFilesError as error:
            pytest.skip(str(error))

    def __fspath__(self):
        return str((self / "cvrplib").parent)


@pytest.fixture(scope="session")
def benchmarks():
    """The folders of public benchmark files. `benchmarks / name` skips the test if none of them has that name."""
    if not Data():
        pytest.skip("VRPFN_DATA does not name a folder of benchmark files")
    return Benchmarks()
