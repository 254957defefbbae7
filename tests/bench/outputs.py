"""What checkpoints cost, and how time and memory grow with the outputs."""
import json
import shutil
import subprocess
from functools import partial

from harness import Bench, Result, case

SECONDS = 130  # long enough for two checkpoints by the clock, beside the first and the last
STEP = 0.001


def stopped_run(bench: Bench, cells: int) -> Result:
    """The sn wave at degree 3 and order 4, with default checkpoints, until --walltime stops it."""
    settings = [f"domain.right={cells // 32}*4*ellipk(k)", f"space.cells={cells}",
                "space.degree=3", "space.penalty=", "space.projection=", "time.step=0.05",
                "time.integrator=galerkin(order=4)", "time.end=1e6", "output.every=1e6"]
    command = [str(bench.build / "hamwave"), "run", str(case("equal-work")), "-o", "run.out",
               "--force", "--json", f"--walltime={SECONDS}", *(f"--set={s}" for s in settings)]
    done = subprocess.run(command, cwd=bench.folder, capture_output=True, text=True)
    if done.returncode != 75:
        raise SystemExit(f"failed: {' '.join(command)}\n{done.stderr}")
    return json.loads(done.stdout)


def checkpoints(bench: Bench) -> None:
    rows = []
    for cells in (256, 25600):
        seconds = stopped_run(bench, cells)["seconds"]
        share = seconds["checkpoints"] / seconds["total"]
        size = (bench.folder / "run.out" / "checkpoint.h5").stat().st_size
        rows.append([4 * cells, f"{size / 1e6:.1f}", f"{seconds['checkpoints']:.3f}",
                     f"{100 * share:.2f}%",
                     bench.target(f"checkpoints at {4 * cells} unknowns", share < 0.01)])
    bench.table(f"Default checkpoints, in a run of {SECONDS} s",
                ["unknowns", "MB each", "seconds in all", "share", "under 1%"], rows)


def small_run(bench: Bench, steps: int, outputs: int) -> Result:
    end = steps * STEP
    return bench.weigh(case("equal-work"), "solution.exact=", "solution.initial=k*sn(x, k)",
                       "space.cells=32", f"time.step={STEP}", f"time.end={end}",
                       f"output.every={end / outputs}", "output.samples=64")


def growth(bench: Bench) -> None:
    """Tenfold work may take 12 times as long, and a tenth more memory."""
    rows = []
    for name, sizes in (("outputs", [(10**4, 10**4), (10**5, 10**5)]),
                        ("steps", [(10**4, 10), (10**5, 10)])):
        few, many = runs = bench.side_by_side(*(partial(small_run, bench, *size) for size in sizes),
                                              key="wall")
        rows += [[run["steps"], run["outputs"], f"{run['wall']:.2f}", f"{run['peak'] / 2**20:.1f}"]
                 for run in runs]
        time, memory = many["wall"] / few["wall"], many["peak"] / few["peak"]
        rows.append(["ratio", "", f"{time:.1f}: {bench.target(f'time by {name}', time < 12)}",
                     f"{memory:.2f}: {bench.target(f'memory by {name}', memory < 1.1)}"])
    bench.table("Many outputs and many steps (96 unknowns, 64 samples)",
                ["steps", "outputs", "seconds", "peak MiB"], rows)


def measure(bench: Bench) -> None:
    growth(bench)
    checkpoints(bench)
    shutil.rmtree(bench.folder / "run.out")
