"""What the tests of sweeps, here and on Slurm, and of other studies share."""
import subprocess
from pathlib import Path

from stored import rows


def build_gated(source, target, *flags):
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{source}/include", *flags, "-o", target,
                    source / "tests/cli/gated.c"], check=True)


def gated_case(case, source, name="wave.ini"):
    """A case of 400 steps, which takes minutes while the file TEST_GATE is there."""
    text = case.soliton.replace("f = -u^3", "nonlinearity = ./gated.so")
    text = text.replace("end = 1", "end = 20").replace("cells = 40", "cells = 20")
    path = case(text.replace("every = 0.25", "every = 5\n[checkpoint]\nseconds = 0.1"), name)
    build_gated(source, path.parent / "gated.so")
    return path


def under_way(folder):
    """Whether the run has written a checkpoint after its first."""
    return (Path(folder) / "checkpoint.previous.h5").exists()


def table(folder):
    return rows(Path(folder) / "table.csv")


def statuses(result):
    return [run["status"] for run in result["runs"]]
