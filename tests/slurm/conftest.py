import tempfile
from pathlib import Path

import pytest
from cluster import Cluster
from harness import PROGRAM


@pytest.fixture(scope="module")
def running_cluster():
    """Its home is short, because the path of a Unix socket must be."""
    with tempfile.TemporaryDirectory(prefix="slurm-") as home:
        with Cluster(Path(home)).running() as cluster:
            yield cluster


@pytest.fixture
def slurm(running_cluster, tmp_path):
    site = tmp_path / "site.sh"
    site.write_text(f"program='{PROGRAM}'\n")
    running_cluster.environment["SPINHYDRO_SITE"] = str(site)
    yield running_cluster
    running_cluster.cancel_all()
