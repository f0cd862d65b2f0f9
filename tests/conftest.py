import os
import shutil
import tempfile

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_configure(config):
    # One cache for the run and its workers, apart from the user's own.
    if "QLM_CACHE_DIR" not in os.environ:
        cache = os.environ["QLM_CACHE_DIR"] = tempfile.mkdtemp(prefix="qlm-tests-")
        config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))
    os.environ.setdefault("MPLBACKEND", "Agg")
