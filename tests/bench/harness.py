"""What the parts of the benchmark share: running programs, side-by-side timing, and tables."""
import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Sequence

HERE = Path(__file__).resolve().parent
Result = dict[str, Any]


@dataclass
class Bench:
    build: Path
    folder: Path
    repeats: int
    missed: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)

    def hamwave(self, *arguments: object) -> str:
        return output([self.build / "hamwave", *arguments], cwd=self.folder)

    def run(self, case: Path, *settings: str, launcher: Sequence[str] = ()) -> Result:
        """The summary of a run into a new folder, with `time` its loop and `wall` its process."""
        command = [*launcher, self.build / "hamwave", "run", case, "-o", "run.out", "--json"]
        command += ["--quiet", *(f"--set={setting}" for setting in settings)]
        shutil.rmtree(self.folder / "run.out", ignore_errors=True)
        start = time.perf_counter()
        text = output(command, cwd=self.folder)
        wall = time.perf_counter() - start
        summary = json.loads(text)
        return {**summary, "time": summary["seconds"]["stepping"], "wall": wall}

    def weigh(self, case: Path, *settings: str) -> Result:
        """Also has `peak`, in bytes. A process inherits the peak of the one that starts it, so
        that must be far smaller than Python."""
        result = self.run(case, *settings, launcher=["time", "--format=%M", "--output=peak.txt"])
        return {**result, "peak": 1024 * int((self.folder / "peak.txt").read_text())}

    def compile(self, source: Path, *flags: str) -> Path:
        program = self.folder / source.stem
        output([os.environ.get("CC", "cc"), "-O3", "-march=native", source, "-o", program, *flags])
        return program

    def side_by_side(self, *runners: Callable[[], Result], key: str = "time") -> list[Result]:
        """Each runner's fastest result. They take turns, so that all meet the same noise. A
        machine's slow spells last seconds, so short runs go on for longer than that."""
        rounds: list[list[Result]] = []
        start = time.perf_counter()
        while len(rounds) < self.repeats or time.perf_counter() - start < 2 * (self.repeats - 1):
            rounds.append([runner() for runner in runners])
        return [min(results, key=lambda result: result[key]) for results in zip(*rounds)]

    def target(self, name: str, met: bool) -> str:
        if not met:
            self.missed.append(name)
        return "met" if met else "MISSED"

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        cells = [header, ["---"] * len(header), *rows]
        lines = [f"## {title}", "", *("| " + " | ".join(map(str, row)) + " |" for row in cells), ""]
        self.lines += lines
        print("\n".join(lines), flush=True)


def output(command: Sequence[object], cwd: Path | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def case(name: str) -> Path:
    return HERE / "cases" / f"{name}.ini"


def drift(summary: Result) -> float:
    """The larger drift of mass and energy, relative to max(1, |value|)."""
    kept = [summary["invariants"][name] for name in ("mass", "energy")]
    return max(value["drift"] / max(1, abs(value["initial"])) for value in kept)
