"""What the parts of the benchmark share: running programs, side-by-side timing, and tables."""
import json
import os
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

    def run(self, case: Path, *settings: str) -> Result:
        """The run's summary, with `time` its time loop, `wall` its process and `peak` its bytes."""
        command = [str(self.build / "hamwave"), "run", str(case), "-o", "run.out", "--force"]
        command += ["--json", "--quiet", *(f"--set={setting}" for setting in settings)]
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE) as process:
            assert process.stdout
            text = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        if status != 0:
            raise SystemExit(f"failed: {' '.join(command)}")
        summary = json.loads(text)
        measured = {"time": summary["seconds"]["stepping"], "peak": usage.ru_maxrss * 1024}
        return {**summary, **measured, "wall": wall}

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
