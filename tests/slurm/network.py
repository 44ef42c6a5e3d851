"""Several hosts on this machine, and a Slurm across them.

Each host has its own network stack, name, processes and shared memory, so MPI must use TCP between
them. Their cables meet at a bridge in the head host, and there is no route out. They share the
disk, but for the folder `local`.
"""
import contextlib
import os
import signal
import subprocess
from pathlib import Path

from cluster import Cluster, wait_for

SUBNET = "192.0.2"  # reserved for examples, by RFC 5737
HOSTS = "head", "node1", "node2", "node3", "node4"
UNSHARE = "unshare", "--net", "--uts", "--ipc", "--mount-proc", "--pid", "--fork", "--kill-child"
# The first process of a host must collect the orphans, as this shell does.
BOOT = """set -e
hostname "$1"
mount --bind "$2/hosts" /etc/hosts
mount -t tmpfs tmpfs /dev/shm
mount -t tmpfs tmpfs "$2/local"
ip link set lo up
echo up
read -r until_the_tests_end"""


def possible():
    return subprocess.run([*UNSHARE, "true"], capture_output=True).returncode == 0


def address(name):
    return f"{SUBNET}.{HOSTS.index(name) + 1}"


class Host:
    def __init__(self, name, home):
        self.process = subprocess.Popen([*UNSHARE, "bash", "-c", BOOT, "boot", name, home],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.STDOUT)
        said = self.process.stdout.readline()
        assert said == b"up\n", said
        parent = self.process.pid
        self.first = int(subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(parent)]))
        self.prefix = ["nsenter", f"--target={self.first}", "--net", "--uts", "--ipc", "--mount",
                       "--pid"]

    def ip(self, words):
        """From outside its process space, so that a word may be another host's first process."""
        return subprocess.check_output(["nsenter", f"--target={self.first}", "--net", "ip",
                                        *words.split()], text=True)

    def bytes_sent(self):
        rows = Path(f"/proc/{self.first}/net/dev").read_text().splitlines()
        return next(int(row.split()[9]) for row in rows if row.split()[0] == "eth0:")

    def power_off(self):
        """The kernel ends all of a host's processes with its first."""
        if self.process.poll() is None:
            os.kill(self.first, signal.SIGKILL)
        self.process.communicate()


class Network(Cluster):
    """Four nodes of two processors, and a head host for the controller and the user."""

    def __init__(self, home):
        super().__init__(home)
        self.host, self.address, self.hosts = "head", address("head"), {}
        self.node_settings = "SlurmdTimeout=20\nReturnToService=2\n" + "\n".join(
            f"NodeName={name} NodeAddr={address(name)} CPUs=2" for name in HOSTS[1:])
        local = str(home / "local")
        self.environment.update(OMPI_MCA_btl="self,vader,tcp", OMPI_MCA_orte_tmpdir_base=local,
                                TMPDIR=local, SLURM_PMIX_TMPDIR=local)

    def boot(self, name):
        host = self.hosts[name] = Host(name, self.home)
        self.stack.callback(host.power_off)
        head = self.hosts["head"]
        if host is head:
            head.ip("link add eth0 type bridge")
        else:
            head.ip(f"link add {name} type veth peer name eth0 netns {host.first}")
            head.ip(f"link set {name} master eth0 up")
        host.ip(f"address add {address(name)}/24 dev eth0")
        host.ip("link set eth0 up")
        return host.prefix

    def kill(self, name):
        """The cable goes first, so that no other host hears that its connections have closed."""
        self.hosts["head"].ip(f"link delete {name}")
        self.hosts[name].power_off()

    def revive(self):
        for name, host in list(self.hosts.items()):
            if host.process.poll() is not None:
                self.stack.enter_context(self.daemon(self.boot(name), "slurmd", "-D", "-c"))
        self.call("scontrol", "update", "NodeName=node[1-4]", "State=RESUME", check=False)
        wait_for(lambda: self.call("sinfo", "-h", "-o", "%t") == "idle", "every node")

    @contextlib.contextmanager
    def running(self):
        (self.home / "local").mkdir()
        (self.home / "hosts").write_text("127.0.0.1 localhost\n" + "".join(
            f"{address(name)} {name}\n" for name in HOSTS))
        with contextlib.ExitStack() as self.stack:
            self.prefix = self.login = self.boot("head")
            self.nodes = {name: self.boot(name) for name in HOSTS[1:]}
            with super().running():
                yield self
