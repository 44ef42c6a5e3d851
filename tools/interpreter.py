"""Lets a script run under whichever Python has the modules that it needs.

On a cluster that is usually the `python3` of a loaded module. On a workstation the `python3` on the
PATH may be a private one without NumPy, while the system's has it.
"""
import importlib.util
import os
import shutil
import subprocess
import sys


def require(*modules: str) -> None:
    """Returns if `modules` are here. Otherwise restarts the script elsewhere, or exits."""
    missing = [name for name in modules if importlib.util.find_spec(name) is None]
    if not missing:
        return
    checkout = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    own = os.path.join(checkout, ".conda", "bin", "python")  # where `make` installs without root
    for name in (os.environ.get("PYTHON"), own, "python3", "/usr/bin/python3"):
        python = shutil.which(name) if name else None
        if python and _imports(python, modules):
            os.execv(python, [python, *sys.argv])
    packages = " ".join(f"python3-{name}" for name in missing)
    sys.exit(f"spinhydro {os.path.basename(sys.argv[0])}: no Python here has {', '.join(missing)}. "
             f"Try `apt install {packages}` or `pip install {' '.join(missing)}`, or set PYTHON.")


def _imports(python: str, modules: "tuple[str, ...]") -> bool:
    probe = subprocess.run([python, "-c", "import " + ", ".join(modules)], capture_output=True,
                           stdin=subprocess.DEVNULL)
    return probe.returncode == 0
