"""Runs the tests of the commands on every core, for `make check`.

TAP goes to standard output, and pytest's own account to standard error.
"""
import os
import sys
from pathlib import Path

import pytest


class Tap:
    def __init__(self, stream):
        self.stream = stream
        self.count = 0

    def write(self, verdict, name, directive=""):
        self.count += 1
        name = name.replace("#", "%23").replace("\n", " ")
        print(f"{verdict} {self.count} {name}{directive}", file=self.stream, flush=True)

    def pytest_collectreport(self, report):
        if report.failed:
            self.write("not ok", report.nodeid)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.write("not ok", report.nodeid)
        elif report.skipped:
            self.write("ok", report.nodeid, " # SKIP")
        elif report.when == "call":
            self.write("ok", report.nodeid)


def main():
    with os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8") as stream:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        tap = Tap(stream)
        # One more than the cores, since many tests wait for the disk or for Slurm.
        workers = len(os.sched_getaffinity(0)) + 1
        code = pytest.main([str(Path(__file__).parent), "-q", "-rs", "-p", "no:cacheprovider",
                            "--durations=10", f"--numprocesses={workers}", *sys.argv[1:]], [tap])
        print(f"1..{tap.count}", file=stream)
    # The failures are counted already.
    return 0 if code == pytest.ExitCode.TESTS_FAILED else code


if __name__ == "__main__":
    sys.exit(main())
