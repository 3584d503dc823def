import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark files."""
    if not os.environ.get("VRPFN_DATA"):
        pytest.skip("VRPFN_DATA does not name a folder of benchmark files")
    return Path(os.environ["VRPFN_DATA"])
