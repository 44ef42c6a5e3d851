"""A run that a test submits, interrupts, and compares with an unbroken one."""
import json

from cluster import wait_for
from harness import ROOT, Run, datasets

# This run would take days. A test interrupts it as it likes, and only then gives it an end, so no
# test depends on the machine's speed.
ENDLESS = """[init]
amplitude = 0.3
[grid]
cells = 50 100
[time]
end = {end}
[output]
history_every = 1
snapshot_every = 20
checkpoint_every = 7
"""
# Slurm starts each link by itself. The link then waits here for the test.
GATE = """load_modules() {
  touch "link.${SLURM_RESTART_COUNT:-0}"
  while [[ -e gate.${SLURM_RESTART_COUNT:-0} ]]; do sleep 0.1; done
}"""


class Chain:
    OUTPUT = "it's a $run"

    def __init__(self, slurm, folder, *options, requeues=1, keys=()):
        self.slurm, self.folder, self.keys = slurm, folder, keys
        self.input, self.output = folder / "my input.ini", folder / self.OUTPUT
        self.input.write_text(ENDLESS.format(end=100000))
        self.requeues, self.gate = requeues, folder / f"gate.{requeues}"
        self.gate.touch()
        configure(folder, GATE)
        self.job = submit(slurm, folder, "--ntasks=2", *options, "run", self.input.name, *keys,
                          "-o", self.output.name)

    @property
    def log(self):
        path = self.folder / f"slurm-{self.job}.out"
        return path.read_text() if path.exists() else ""

    @property
    def time(self):
        path = self.output / "history.csv"
        rows = path.read_text().split("\n")[1:-1] if path.exists() else []
        return float(rows[-1].split(",")[0]) if rows else 0

    def wait_until(self, condition, what):
        def met():
            state = self.slurm.field(self.job, "JobState")
            assert state not in ("FAILED", "COMPLETED", "TIMEOUT"), self.log
            return condition()
        wait_for(met, what)

    def wait_until_past(self, time):
        self.wait_until(lambda: self.time > time, f"t = {time}")

    def wait_until_requeued(self, times):
        self.wait_until((self.folder / f"link.{times}").exists, "the job to start again")

    def set_end(self):
        self.input.write_text(ENDLESS.format(end=self.time + 30))

    def check_against_unbroken(self):
        self.slurm.wait_until_ended(self.job)
        assert self.slurm.field(self.job, "JobState") == "COMPLETED", self.log
        assert json.loads((self.output / "summary.json").read_text())["status"] == "finished"
        unbroken = Run(self.folder / "unbroken", *self.keys, input=self.input).directory
        assert (self.output / "history.csv").read_text() == (unbroken / "history.csv").read_text()
        names = sorted(path.name for path in unbroken.glob("snapshot.*.h5"))
        assert sorted(path.name for path in self.output.glob("snapshot.*.h5")) == names
        for name, group in [("checkpoint.h5", "state"), *((name, "/") for name in names)]:
            ours, theirs = (datasets(run / name, group) for run in (self.output, unbroken))
            assert ours and all(ours[key].tobytes() == theirs[key].tobytes() for key in theirs)

    def finish(self):
        self.wait_until_requeued(self.requeues)
        self.set_end()
        self.gate.unlink()
        self.check_against_unbroken()


def submit(slurm, folder, *arguments):
    return slurm.call(ROOT / "jobs/submit", "--parsable", *arguments, cwd=folder)


def configure(folder, setting):
    with open(folder / "site.sh", "a") as site:
        print(setting, file=site)
