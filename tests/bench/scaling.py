"""How time and memory grow, start-up, and each phase beside the machine's limits."""
import json
import math
from functools import partial

from harness import HERE, Bench, Result, case, output

PERIOD = 9.122196553691081  # of the sn wave, which 32 cells cover
STEPS = 40
PHASES = ("residual", "cells", "nodes")


def sn_wave(bench: Bench, cells: int, steps: int) -> Result:
    end = steps * 0.05
    return bench.weigh(case("equal-work"), f"domain.right={cells // 32}*4*ellipk(k)",
                       f"space.cells={cells}", "space.degree=3", "space.penalty=",
                       "space.projection=", "time.integrator=galerkin(order=4)", "time.step=0.05",
                       f"time.end={end}", f"output.every={end}", "output.samples=100")


def growth(bench: Bench) -> None:
    sizes = [2560, 25600, 256000]
    runs = bench.side_by_side(*(partial(sn_wave, bench, cells, STEPS) for cells in sizes))
    rows, costs = [], []
    for cells, run in zip(sizes, runs):
        unknowns = 4 * cells
        costs.append(run["time"] / unknowns / STEPS)
        factorise = phase_times(bench, "u^4/2", 3, 4, cells, PERIOD / 32, 0.05)["factorise"]
        rows.append([unknowns, f"{1e9 * costs[-1]:.0f}", f"{costs[-1] / costs[0]:.2f}",
                     f"{1e9 * factorise / unknowns:.0f}",
                     f"{1e9 * (run['wall'] - run['time']) / unknowns:.0f}",
                     f"{run['peak'] / unknowns:.0f}"])
    rows.append(["target", "", f"2: {bench.target('cost at scale', costs[-1] <= 2 * costs[0])}", "",
                 "", f"2048: {bench.target('memory', runs[-1]['peak'] < 2048 * 4 * sizes[-1])}"])
    bench.table(f"Growth, per unknown (degree 3, order 4, {STEPS} steps)",
                ["unknowns", "ns per step", "ratio", "ns to factorise", "ns outside the loop",
                 "peak bytes"], rows)


def start_up(bench: Bench) -> None:
    settings = ["space.cells=32", "time.step=0.01", "time.end=0.1"]
    runner = partial(bench.run, case("equal-work"), *settings)
    wall = bench.side_by_side(runner, key="wall")[0]["wall"]
    bench.table("A trivial case, from start to exit", ["ms", "under 50"],
                [[f"{1e3 * wall:.0f}", bench.target("start-up", wall < 0.05)]])


def phase_times(bench: Bench, *arguments: object) -> Result:
    text = output([bench.build / "tests" / "bench" / "phases", *arguments])
    times = json.loads(text.splitlines()[-1])
    return {**times, "time": sum(times[name] for name in PHASES)}


def machine_limits(bench: Bench) -> Result:
    program = bench.compile(HERE / "limits.c", "-ffp-contract=fast", "-lm")
    tries = [json.loads(output([program])) for _ in range(bench.repeats)]
    return {name: max(limits[name] for limits in tries) for name in tries[0]}


def multiply_adds(power: int, degree: int, stages: int) -> float:
    """For one unknown and iteration, counted from the kernels. Additions alone are left out."""
    n, s = degree + 1, stages
    points, times = power * degree // 2 + 1, math.ceil(power * s / 2)
    residual = s * n * (s + 7 + 2 * math.ceil(points / 2)) + points * times * (2 * s + power - 1)
    solve = 2 * s * s * n + (4 * (s // 2) + s % 2) * (n * n + 12 * n + 64)
    return (residual + solve + 4 * s * n) / n


def bytes_moved(power: int, degree: int, stages: int) -> float:
    """Likewise, of a run too large for the caches: each array that a pass reads or writes."""
    n, s = degree + 1, stages
    first_pass = 2 * s * n + n + power * degree // 2 + 1 + 10 * s
    return 8 * (first_pass + 16 * s + 4 * s + 5 * s * n) / n


def phases(bench: Bench) -> None:
    limits = machine_limits(bench)
    rows = []
    for degree, order, cells, step, steps in [(2, 2, 1024, 1 / 281, 281), (7, 8, 40, 1 / 8, 800),
                                              (3, 4, 2560, 0.05, 100), (3, 4, 256000, 0.05, 40)]:
        length = PERIOD * max(4, cells // 32 if degree == 3 else 0)
        runner = partial(bench.run, case("equal-work"), f"domain.right={length!r}",
                         f"space.cells={cells}", f"space.degree={degree}", "space.penalty=",
                         f"time.integrator=galerkin({order})", f"time.step={step!r}",
                         f"time.end={step * steps!r}", f"output.every={step * steps!r}",
                         "output.samples=100")
        apart = partial(phase_times, bench, "u^4/2", degree, order, cells, length / cells, step)
        run, times = (runner(), apart()) if cells > 1e5 else bench.side_by_side(runner, apart)
        whole = (run["time"] - times["factorise"]) / run["newton"]["iterations"]
        unknowns = cells * (degree + 1)
        memory = bytes_moved(4, degree, order // 2) / limits["bytes"]
        seconds = [times[name] / unknowns for name in PHASES]
        arithmetic = multiply_adds(4, degree, order // 2) / limits["multiply_adds"]
        seconds += [whole / unknowns, arithmetic]
        rows.append([degree, order, unknowns, f"{run['newton']['iterations'] / steps:.1f}",
                     *(f"{1e9 * value:.1f}" for value in seconds),
                     f"{1e9 * memory:.1f}" if cells > 1e5 else "in cache"])
    bench.table(f"Nanoseconds per unknown and iteration (the core does "
                f"{limits['multiply_adds'] / 1e9:.0f} multiply-adds and moves "
                f"{limits['bytes'] / 1e9:.0f} bytes per ns)",
                ["degree", "order", "unknowns", "iterations per step", "residual", "solve: cells",
                 "solve: nodes and back", "whole iteration", "arithmetic limit", "memory limit"],
                rows)
