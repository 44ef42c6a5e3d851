"""ParaView's own readers open snapshots.xdmf, and show the numbers that the snapshots hold."""
import importlib

import numpy as np
import pytest

from harness import Run
from runs import SMALL

TIMES = ("time.end=0.5", "output.snapshot_every=0.2")
CASES = {
    "cylinder": SMALL,
    "box": ("grid.geometry=cartesian", "grid.cells=9 10 32", "grid.extent=3 3.5 8"),
    "line": ("grid.geometry=cartesian", "grid.cells=20", "trap.kind=none", "init.kind=shock_tube"),
    "ten_moment": (*SMALL, "model.kind=ten_moment"),
    "stretched": ("model.kind=diffusion", "grid.cells=12 20"),
}


@pytest.fixture(scope="module", params=CASES)
def run(request, tmp_path_factory):
    """It is stopped, restarted and moved, and the series must survive all three."""
    first = tmp_path_factory.mktemp("first")
    for limit in 1, "none":
        run = Run(first, *CASES[request.param], *TIMES, "--restart", f"time.max_steps={limit}")
    run.directory = first.rename(tmp_path_factory.mktemp("moved") / "a run")
    return run


def read_series(version, path):
    """Yields each time with its grid."""
    module = pytest.importorskip(f"vtkmodules.vtkIOXdmf{version}",
                                 reason="this VTK has no XDMF reader: python3-paraview has")
    reader = module.vtkXdmfReader() if version == 2 else module.vtkXdmf3Reader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    for time in reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS()):
        reader.UpdateTimeStep(time)
        yield time, reader.GetOutputDataObject(0)


@pytest.mark.parametrize("version", [2, 3])
def test_vtk_reads_the_series(run, version):
    pytest.importorskip("vtkmodules", reason="this Python has no VTK")
    for name in "vtkCommonDataModel", "vtkCommonExecutionModel":
        importlib.import_module(f"vtkmodules.{name}")
    to_numpy = importlib.import_module("vtkmodules.util.numpy_support").vtk_to_numpy
    times = []
    for time, grid in read_series(version, run.directory / "snapshots.xdmf"):
        stored = run.snapshot(len(times))
        times.append(time)
        axes = ("rho", "z") if "rho" in stored else ("x", "y", "z")
        coordinates = grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates()
        for axis, faces in zip(axes, coordinates):
            assert to_numpy(faces).tolist() == stored[f"{axis}_faces"].tolist()
        assert grid.GetNumberOfCells() == stored["n_up"].size
        for name in (name for name in stored if stored[name].ndim > 1):
            expected = stored[name].reshape(grid.GetNumberOfCells(), -1)
            shown = to_numpy(grid.GetCellData().GetArray(name)).reshape(len(expected), -1)
            assert np.array_equal(shown[:, :expected.shape[1]], expected), name
    assert times == [0, 0.2, 0.4, 0.5]
