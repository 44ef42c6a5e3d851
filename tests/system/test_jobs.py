"""The job scripts' decisions, with mocks of Slurm and of the program. tests/slurm has real ones."""
import pytest
from harness import ROOT
from shell import call, path_with, write_script

RECORD = 'printf "%s\\0" "$@" > "$HOME/$(basename "$0").log"'
SUMMARY = """printf '{\\n  "status": "%s",\\n  "stop_reason": "%s",\\n  "steps": %s\\n}\\n' """
AWKWARD = "it's a $(folder) *"


def ends(status, reason, steps=10):
    return f'{SUMMARY} {status} {reason} {steps} > "$3/summary.json"'


class Site:
    def __init__(self, home):
        self.home = home
        (home / "input file.ini").touch()
        (home / "site.sh").write_text("launcher=(env)\nprogram=spinhydro\nmax_requeues=5\n"
                                      "sbatch_options=('--comment=a b')\n")
        write_script(home / "bin/sbatch", RECORD)
        write_script(home / "bin/scontrol", RECORD)
        write_script(home / "bin/squeue", 'echo "${LEFT:-1-02:08:09}"')

    def call(self, *command, status=0, **env):
        return call(*command, cwd=self.home, status=status, env={
            "PATH": path_with(self.home / "bin"), "HOME": self.home, "SLURM_JOB_ID": 7,
            "SBATCH_EXPORT": None,
            "SLURM_ARRAY_JOB_ID": None, "SLURM_ARRAY_TASK_ID": None, "SLURM_RESTART_COUNT": None,
            "SPINHYDRO_JOBS": ROOT / "jobs", "SPINHYDRO_SITE": self.home / "site.sh", **env})

    def job(self, behaviour, *arguments, kind="run", **options):
        write_script(self.home / "bin/spinhydro", f'{RECORD}\nmkdir -p "$3"\n{behaviour}')
        return self.call("bash", ROOT / f"jobs/{kind}.sbatch", "input file.ini", "-o", AWKWARD,
                         *arguments, **options)

    def received(self, name):
        log = self.home / f"{name}.log"
        return log.read_text().split("\0")[:-1] if log.exists() else None


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.mark.parametrize("behaviour, status, requeued", [
    (ends("finished", "null"), 0, False),
    (ends("stopped", "walltime"), 0, True),
    (ends("stopped", "signal"), 0, True),
    (ends("stopped", "stop_file"), 0, False),
    (ends("stopped", "max_steps"), 0, False),
    (ends("stopped", "walltime", steps=0), 1, False),
    ("exit 1", 1, False),
    ("exit 0", 1, False),
    ('touch "$3/checkpoint.h5"', 0, True),
    ('touch "$3/checkpoint.h5"; exit 137', 0, True),
    ('touch "$3/checkpoint.h5"; exit 2', 2, False),
])
def test_only_a_run_that_moves_forward_is_requeued(site, behaviour, status, requeued):
    site.job(behaviour, status=status)
    assert site.received("scontrol") == (["requeue", "7"] if requeued else None)


def test_a_stale_summary_does_not_hide_a_failure_or_a_standstill(site):
    site.job(ends("stopped", "walltime"))
    assert "no step fitted" in site.job(ends("stopped", "walltime"), status=1).stderr
    site.job(ends("finished", "null"))
    site.job("exit 1", status=1)


def test_requeues_are_capped(site):
    site.job(ends("stopped", "walltime"), status=1, SLURM_RESTART_COUNT=5)
    assert site.received("scontrol") is None


def test_a_cancelled_job_waits_for_its_checkpoint_and_stays_cancelled(site):
    site.job(f'kill -TERM $PPID; sleep 0.2; {ends("stopped", "signal")}', status=143)
    assert (site.home / AWKWARD / "summary.json").exists()
    assert site.received("scontrol") is None


def test_the_early_warning_is_passed_on(site):
    site.job(f'trap "warned=1" USR1; kill -USR1 $PPID\n'
             f'until [[ $warned || $SECONDS -gt 60 ]]; do sleep 0.05; done\n'
             f'[[ $warned ]] && {ends("stopped", "signal")}')
    assert site.received("scontrol") == ["requeue", "7"]


def test_a_warning_before_the_run_can_take_it_does_not_end_the_chain(site):
    with open(site.home / "site.sh", "a") as settings:
        print("load_modules() { kill -USR1 $$; }", file=settings)
    site.job("kill -USR1 $$")
    assert site.received("scontrol") == ["requeue", "7"]


@pytest.mark.parametrize("left, walltime", [
    ("1-02:08:09", ["--walltime", "26:06:09"]), ("09:08", ["--walltime", "00:07:08"]),
    ("0:58", ["--walltime", "00:00:30"]), ("UNLIMITED", [])])
def test_the_run_gets_the_time_left_and_its_arguments_as_text(site, left, walltime):
    site.job(ends("finished", "null"), "grid.cells=50 100", "--", "-log_view", LEFT=left)
    assert site.received("spinhydro") == ["run", "-o", AWKWARD, "--restart", *walltime,
                                          "input file.ini", "grid.cells=50 100", "--", "-log_view"]


def test_a_scan_covers_each_combination_and_requeues_one_task(site):
    axes = ["--vary", "gas.beta=1,2,3", "--vary=grid.cells=8 16,16 32"]
    site.call(ROOT / "jobs/submit", "--ntasks=2", "scan", "input file.ini", *axes, "-o", AWKWARD)
    assert site.received("sbatch") == ["--comment=a b", "--array=0-5", "--ntasks=2",
                                       str(ROOT / "jobs/scan.sbatch"), "input file.ini", *axes,
                                       "-o", AWKWARD]
    for task in range(6):
        site.job(ends("stopped", "signal"), *axes, "--", "-log_view", kind="scan",
                 SLURM_ARRAY_JOB_ID=7, SLURM_ARRAY_TASK_ID=task)
    assert {path.name for path in (site.home / AWKWARD).iterdir()} == {
        f"gas.beta={beta},grid.cells={cells}" for beta in "123" for cells in ("8_16", "16_32")}
    assert site.received("spinhydro")[-4:] == ["gas.beta=3", "grid.cells=16 32", "--", "-log_view"]
    assert site.received("scontrol") == ["requeue", "7_5"]


@pytest.mark.parametrize("option, variable", [(["--export=NONE"], None), ([], "NONE")])
@pytest.mark.parametrize("kind, more", [("run", []), ("scan", ["--vary", "gas.beta=1"]),
                                        ("infer", ["input file.ini"])])
def test_a_job_without_your_environment_has_the_site_s_settings(site, option, variable, kind, more):
    with open(site.home / "site.sh", "a") as settings:
        print("io_hints=(cb_nodes=2 striping_factor=4)\n"
              "load_modules() { export OPENBLAS_NUM_THREADS=64; }", file=settings)
    write_script(site.home / "bin/sbatch", 'while [[ $1 == -* ]]; do shift; done\n'
                 'exec env -i "HOME=$HOME" "PATH=$PATH" SLURM_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 '
                 'SLURM_EXPORT_ENV=NONE bash "$@"')
    write_script(site.home / "bin/spinhydro", f'env > "$HOME/seen"; {RECORD}\n'
                 f'[[ $1 == infer ]] || {{ mkdir -p "$3"; {ends("finished", "null")}; }}')
    site.call(ROOT / "jobs/submit", *option, kind, "input file.ini", *more, "-o", AWKWARD,
              SBATCH_EXPORT=variable, SPINHYDRO_SITE="./site.sh")
    assert {"SLURM_EXPORT_ENV=ALL", "SPINHYDRO_IO_HINTS=cb_nodes=2 striping_factor=4",
            *(f"{blas}_NUM_THREADS=1" for blas in ("OMP", "OPENBLAS", "MKL", "BLIS"))} <= set(
                (site.home / "seen").read_text().splitlines())
    assert not [word for word in site.received("spinhydro") if word.startswith(("--j", "--s"))]


def test_an_inference_gets_its_arguments_as_text_and_gives_its_status(site):
    write_script(site.home / "bin/spinhydro", f"{RECORD}; exit 2")
    site.call("bash", ROOT / "jobs/infer.sbatch", "input file.ini", "my rates.csv", "--x", "a b",
              "-o", f"{AWKWARD}/d.json", status=2)
    assert site.received("spinhydro") == ["infer", "-o", f"{AWKWARD}/d.json", "input file.ini",
                                          "my rates.csv", "--x", "a b"]
    assert (site.home / AWKWARD).is_dir()


@pytest.mark.parametrize("arguments, message", [
    (["run", "input file.ini"], "-o DIR"),
    (["run", "absent.ini", "-o", "x"], "absent.ini"),
    (["run", "input file.ini", "-o", "x", "--overwrite"], "--overwrite"),
    (["scan", "input file.ini", "-o", "x"], "--vary"),
    (["scan", "input file.ini", "-o", "x", "--vary", "gas.beta=1,,2"], "gas.beta=1,,2"),
    (["infer", "input file.ini", "absent.csv", "-o", "x.json"], "absent.csv"),
    (["walk"], "usage"),
])
def test_mistakes_are_refused_before_the_queue(site, arguments, message):
    assert message in site.call(ROOT / "jobs/submit", *arguments, status=2).stderr
    assert site.received("sbatch") is None
