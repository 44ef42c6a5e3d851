"""Helpers for the tests of make targets and scripts."""
import os
import subprocess

from harness import ENVIRONMENT


def call(*command, cwd=None, env=None, status=0):
    """Runs a command as from a user's shell, not as a child of the make that runs the tests."""
    environment = {name: str(value) for name, value in {**ENVIRONMENT, **(env or {})}.items()
                   if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL") and value is not None}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True,
                          text=True, timeout=1200, stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def write_script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/bash\n{body}\n")
    path.chmod(0o755)
    return path


def path_with(folder):
    return f"{folder}{os.pathsep}{os.environ['PATH']}"
