"""A private Slurm, with its own key, ports and folders."""
import getpass
import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

from harness import ENVIRONMENT

CONFIGURATION = """\
ClusterName=spinhydro
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
# A requeued job waits for its credential to expire.
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool/%n
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
MailProg=/bin/true
KillWait=10
MinJobAge=3600
{nodes}
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE PriorityTier=1
PartitionName=urgent Nodes=ALL MaxTime=INFINITE PriorityTier=2
"""


def wait_for(condition, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
                for _ in range(count)]


def loopback_identity():
    """A host name, its loopback address, and a prefix that runs a daemon under that name.

    Slurm's daemons listen at the address of the host's name. Where that is not loopback, as in
    many containers, they get a name of their own.
    """
    with suppress(OSError):
        address = socket.gethostbyname(socket.gethostname())
        if address.startswith("127."):
            return socket.gethostname().split(".")[0], address, []
    rename = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]
    assert subprocess.run([*rename, "true"]).returncode == 0, \
        "this host's name does not resolve to loopback, and `unshare --uts` is not allowed"
    return "localhost", "127.0.0.1", rename


class Cluster:
    """One node, which listens on loopback."""

    def __init__(self, home):
        self.home = home
        self.ports = free_ports(2)
        self.host, self.address, self.prefix = loopback_identity()
        self.login = []  # what a user's command is run under
        self.nodes = {"node": self.prefix}
        self.node_settings = (
            "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n"
            f"NodeName=node NodeHostname={self.host} NodeAddr={self.address} CPUs=4")
        # Nothing may lead these tests to a real cluster.
        self.environment = {name: value for name, value in ENVIRONMENT.items()
                            if not name.startswith(("SLURM_", "SBATCH_", "SPINHYDRO_SITE"))}
        self.environment["SLURM_CONF"] = str(home / "slurm.conf")

    def call(self, *command, env=None, cwd=None, check=True):
        words = [*self.login, "env", f"--chdir={cwd or self.home}", *map(str, command)]
        done = subprocess.run(words, env={**self.environment, **(env or {})}, capture_output=True,
                              text=True, timeout=300, stdin=subprocess.DEVNULL)
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout.strip()

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S*)", self.call("scontrol", "show", "job", job))[1]

    def wait_until_ended(self, job):
        wait_for(lambda: not self.call("squeue", "--noheader", "--jobs", job), f"job {job}")

    def is_running_anything(self):
        return any((self.home / "spool").glob("*/node_*"))  # a socket for each step

    def cancel_all(self):
        self.call("scancel", "--me")
        wait_for(lambda: not self.call("squeue", "--noheader"), "the queue to empty")

    @contextmanager
    def daemon(self, prefix, name, *arguments):
        program = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
        with open(self.home / f"{name}.out", "a") as log:
            process = subprocess.Popen([*prefix, program, *arguments], env=self.environment,
                                       cwd=self.home, stdin=subprocess.DEVNULL, stdout=log,
                                       stderr=log)
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()

    def print_logs(self):
        for log in self.home.glob("*.out"):
            print(log.name, *log.read_text().splitlines()[-20:], sep="\n")

    def configure(self):
        key = self.home / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        for folder in "state", *(f"spool/{node}" for node in self.nodes):
            (self.home / folder).mkdir(parents=True)
        (self.home / "slurm.conf").write_text(CONFIGURATION.format(
            home=self.home, ports=self.ports, user=getpass.getuser(), host=self.host,
            address=self.address, nodes=self.node_settings))

    @contextmanager
    def running(self):
        self.configure()
        files = [f"--{option}={self.home}/munge.{suffix}" for option, suffix in
                 [("key-file", "key"), ("socket", "socket"), ("pid-file", "pid"),
                  ("seed-file", "seed")]]
        with ExitStack() as stack:
            stack.callback(self.print_logs)
            stack.enter_context(self.daemon(self.prefix, "munged", "--foreground", "--force",
                                            *files))
            wait_for((self.home / "munge.socket").exists, "munged", 30)
            stack.enter_context(self.daemon(self.prefix, "slurmctld", "-D"))
            for node, prefix in self.nodes.items():
                stack.enter_context(self.daemon(prefix, "slurmd", "-D", "-N", node))
            wait_for(lambda: self.call("sinfo", "-h", "-o", "%t", check=False) == "idle",
                     "the nodes", 60)
            stack.callback(self.cancel_all)
            yield self
