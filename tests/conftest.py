import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# The tests run on every core already, so threads of the linear algebra would only get in the way.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
threadpool_limits(1)


@pytest.fixture(autouse=True, scope="session")
def private_folders(tmp_path_factory):
    """Keep the tests out of the user's own cache and stored studies."""
    os.environ["FRAGDASH_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["FRAGDASH_STORE"] = str(tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="session")
def samples():
    """Other people's real files, which cannot be kept in this repository."""
    folder = Path(os.environ.get("FRAGDASH_SAMPLES", "no-samples"))
    if not folder.is_dir():
        pytest.skip("set FRAGDASH_SAMPLES to the folder of third-party sample files")
    return folder.resolve()
