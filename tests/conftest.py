import logging
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["EPIGUI_LANGUAGE"] = "en"
# Tests never touch the user's settings, log or cache.
_HOME = tempfile.TemporaryDirectory(prefix="epigui-tests-", ignore_cleanup_errors=True)
os.environ["EPIGUI_HOME"] = _HOME.name
# The test processes share their machine code, with each other and with later runs.
os.environ.setdefault("EPIGUI_KERNELS", str(Path(__file__).parent.parent / ".pytest_cache"))

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=int(os.environ.get("EPIGUI_EXAMPLES", 100)),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """Public data files too large, or too restricted, to ship with the project."""
    from tests.support import REAL_DATA

    if not REAL_DATA.is_dir():
        pytest.skip("the public data files are absent; EPIGUI_TEST_DATA names their folder")
    return REAL_DATA


@pytest.fixture(autouse=True)
def logging_enabled():
    """A command may silence logging for the rest of its process, which the tests share."""
    yield
    logging.disable(logging.NOTSET)


@pytest.fixture(autouse=True)
def short_replicated_study(monkeypatch):
    """Lessons and buttons would run twenty replicates, which take half a minute."""
    monkeypatch.setattr("epigui.core.replication.published.QUICK_REPLICATES", 2)


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="counts.csv") -> Path:
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
