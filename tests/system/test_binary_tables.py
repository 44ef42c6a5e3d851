"""Workbooks, MATLAB files, HDF5 datasets and NumPy arrays, as their own libraries write them."""
import datetime
import json
import pickle
import subprocess
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from harness import ENVIRONMENT, ROOT, command, spinhydro

RATE = 0.005
T = 50.0 * np.arange(1, 13)
Y = 40 * np.exp(-RATE * T)
NAMED = "--x", "t", "--y", "y"


def attempt(*arguments, ranks=1):
    """Skips where an optional library is absent. On Debian, `make test` installs them all."""
    done = subprocess.run(command(*arguments, "--json", ranks=ranks), capture_output=True,
                          text=True, timeout=120, env=ENVIRONMENT, stdin=subprocess.DEVNULL)
    if "needs the library" in done.stderr:
        pytest.skip(done.stderr)
    return done


def fit(*arguments):
    done = attempt("fit", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    done = attempt("fit", *arguments)
    assert done.returncode == 2 and not done.stdout, done.stderr
    return done.stderr


def xlsx(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)


def xls(path, rows):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("scan")
    for i, row in enumerate(rows):
        for k, cell in enumerate(row):
            sheet.write(i, k, cell)
    book.save(path)


def hdf5(path, datasets, **options):
    with h5py.File(path, "w", **options) as file:
        for name, values in datasets.items():
            file[name] = values


def records(order="<"):
    return np.array(list(zip(T, ["Li6"] * T.size, Y)),
                    dtype=[("t", f"{order}i4"), ("species", "S3"), ("y", f"{order}f8")])


ROWS = [("t", "y"), *zip(T.tolist(), Y.tolist())]
FILES = {
    "plain.xlsx": (lambda p: xlsx(p, notes=[["cold"], ["atoms", 2e5]], scan=ROWS), ()),
    "offset.xlsx": (lambda p: xlsx(p, a=[["Run 7"], [], *([None, *row] for row in ROWS)]), ()),
    "named.xlsx": (lambda p: xlsx(p, a=[("u", "v"), (1, 2), (3, 4)], b=ROWS), NAMED),
    "old.xls": (lambda p: xls(p, ROWS), ()),
    "rows.mat": (lambda p: savemat(p, {"t": T, "y": Y, "atoms": 2e5, "note": "cold"}), ()),
    "four.mat": (lambda p: savemat(p, {"t": T, "y": Y}, format="4"), NAMED),
    "matrix.mat": (lambda p: savemat(p, {"a": np.c_[T, Y]}, do_compression=True), ()),
    "struct.mat": (lambda p: savemat(p, {"scan": {"t": T.astype("i2"), "y": Y}, "t": [1, 2]}),
                   ("--x", "scan.t", "--y", "scan.y")),
    "shots.mat": (lambda p: savemat(p, {"shot": np.array(
        list(zip(T, Y)), dtype=[("t", "O"), ("y", "O")])}), NAMED),
    "seven_three.mat": (lambda p: hdf5(p, {"a": [T, Y]}, userblock_size=512), ()),
    "plain.h5": (lambda p: hdf5(p, {"t": T, "y": Y, "image": np.ones((3, 4, 5))}),
                 ("--x", "/t", "--y", "/y")),
    "groups.h5": (lambda p: hdf5(p, {"a/t": T, "a/y": Y, "b/t": T, "b/y": T}),
                  ("--x", "a/t", "--y", "/a/y")),
    "records.h5": (lambda p: hdf5(p, {"scan": records(">")}), ()),
    "columns.npy": (lambda p: np.save(p, np.c_[T, Y]), ()),
    "rows.npy": (lambda p: np.save(p, np.array([T, Y], dtype=">f8")), ("--x", "1", "--y", "2")),
    "fortran.npy": (lambda p: np.save(p, np.asfortranarray(np.c_[T, Y])), ()),
    "records.npy": (lambda p: np.save(p, records()), NAMED),
    "packed.npz": (lambda p: np.savez_compressed(p, y=Y, t=T.astype("u2"), n=3), ()),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_rate(tmp_path, name):
    write, options = FILES[name]
    write(tmp_path / name)
    found = fit(tmp_path / name, *options)
    assert (found["rate"], found["points"]) == (pytest.approx(RATE, rel=1e-12), T.size)


def test_a_sheet_keeps_its_units_errors_dates_and_row_numbers(tmp_path):
    start = datetime.datetime(2024, 2, 29, 23, 55)
    rows = [[start + datetime.timedelta(seconds=t), y / 1e3, 2] for t, y in zip(T, Y)]
    rows[5][1] = 0.5
    xlsx(tmp_path / "a.xlsx", scan=[["Run 7"], [], ["when", "N", "e_N"], ["", "x10^3", "%"], *rows])
    found = fit(tmp_path / "a.xlsx", "--robust")
    assert found["rate_per_s"] == pytest.approx(RATE) and found["rejected"] == [10]
    assert found["amplitude"] == pytest.approx(Y[0]) and found["error"] == "e_N"


def test_a_datasets_unit_is_read(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["scan/hold"], file["scan/N"] = T, Y
        file["scan/hold"].attrs["units"] = "ms"
    assert fit(tmp_path / "a.h5")["rate_per_s"] == pytest.approx(1000 * RATE)


def test_several_tables_must_be_told_apart(tmp_path):
    xlsx(tmp_path / "a.xlsx", hot=[("t", "y"), (0, 2), (1, 1)], cold=ROWS)
    assert "a.xlsx:SHEET', from: hot, cold" in refusal(tmp_path / "a.xlsx")
    assert "no such sheet" in refusal(tmp_path / "a.xlsx:warm")
    assert fit(tmp_path / "a.xlsx:cold")["rate"] == pytest.approx(RATE)
    hdf5(tmp_path / "a.h5", {"hot/t": [0, 1], "hot/y": [2, 1], "cold/t": T, "cold/y": Y})
    assert "/cold/t [12], /cold/y [12], /hot/t [2]" in refusal(tmp_path / "a.h5")
    assert "of one length" in refusal(tmp_path / "a.h5", "--x", "hot/t", "--y", "cold/y")
    assert fit(tmp_path / "a.h5:cold")["rate"] == pytest.approx(RATE)


def test_a_single_value_beside_the_arrays_is_not_dropped_in_silence(tmp_path):
    np.savez(tmp_path / "a.npz", t=T, y=Y, atoms=4e5)
    assert "not used: atoms [1]" in fit(tmp_path / "a.npz", *NAMED)["warnings"][0]


def test_pickles_are_refused(tmp_path):
    (tmp_path / "a.dat").write_bytes(pickle.dumps({"t": T, "y": Y}))
    np.save(tmp_path / "a.npy", np.array({"t": T, "y": Y}))
    for name in ("a.dat", "a.npy"):
        assert "runs code" in refusal(tmp_path / name)


@pytest.mark.parametrize("name", ["plain.xlsx", "old.xls", "rows.mat", "plain.h5", "columns.npy",
                                  "packed.npz"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, name):
    path = tmp_path / name
    FILES[name][0](path)
    path.write_bytes(path.read_bytes()[:path.stat().st_size // 2 + 3])
    assert "damaged" in refusal(path)


def test_what_unpacks_beyond_the_limit_is_refused(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("t", (10**10,), "f8", chunks=(1000,))
    assert "limit of 10000000 rows" in refusal(tmp_path / "a.h5")
    with zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("t.npy", bytes(17 << 20))
    done = attempt("infer", ROOT / "inputs/li6_cigar.ini", tmp_path / "a.npz")
    assert done.returncode == 2 and "limit of 16 MiB" in done.stderr


def test_a_missing_library_is_named(tmp_path):
    """A file that is no library, first on the search path, stands for its absence."""
    (tmp_path / "libfreexl.so.1").write_text("no library" * 10)
    (tmp_path / "a.xls").write_bytes(b"\xD0\xCF\x11\xE0" + bytes(600))
    path = f"{tmp_path}:{ENVIRONMENT.get('LD_LIBRARY_PATH', '')}"
    done = spinhydro("fit", tmp_path / "a.xls", status=2, env={"LD_LIBRARY_PATH": path})
    assert "apt install libfreexl1" in done.stderr and "CSV" in done.stderr


def test_infer_reads_a_workbook_and_datasets_on_two_ranks(tmp_path):
    hdf5(tmp_path / "a.h5", {"atoms": 2e5, "error": 3900 / 213.3**2, "rate_per_s": 1000 / 213.3})
    xlsx(tmp_path / "a.xlsx", rates=[("N (per spin)", "tau (s)"), (1e5, "0.2133(39)")])
    (tmp_path / "a.csv").write_text("atoms,decay_ms,error\n2e5,213.3,3.9\n")
    rows = []
    for name, ranks in ("a.xlsx", 2), ("a.h5", 2), ("a.csv", 1):
        done = attempt("infer", ROOT / "inputs/li6_cigar.ini", tmp_path / name, "model.kind=spin",
                       "grid.cells=8 8", "grid.extent=5 110", "infer.hold=beta", ranks=ranks)
        assert done.returncode == 0, done.stderr
        rows += json.loads(done.stdout)["rows"]
    for name in ("t_over_tf", "diffusion", "diffusion_error"):
        assert [row[name] for row in rows] == pytest.approx([rows[-1][name]] * 3, rel=1e-6)
