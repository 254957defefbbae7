"""The Fourier ETDRK4 peer on the problems of the race for time to accuracy."""
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from scipy.special import ellipj, ellipk

from harness import HERE, Bench, Result

FINISH = 1e-6


@dataclass(frozen=True)
class Problem:
    name: str
    length: float
    end: float
    cubic: float
    quartic: float
    exact: Callable[[np.ndarray, float], np.ndarray]
    # Points, and the fewest steps that then reach the finish. Which is quickest depends on FFTW.
    settings: list[tuple[int, int]]


def snoidal(x: np.ndarray, t: float) -> np.ndarray:
    return 0.9 * ellipj(x + 1.81 * t, 0.81)[0]


def soliton(length: float) -> Callable[[np.ndarray, float], np.ndarray]:
    def exact(x: np.ndarray, t: float) -> np.ndarray:
        decay = np.exp(-np.sqrt(2) * np.abs((x - 50 - 2 * t + length / 2) % length - length / 2))
        return 4 * decay / (1 + decay) ** 2

    return exact


def collision(x: np.ndarray, t: float) -> np.ndarray:
    p, q = 3 / 8, 1 / 4
    shift = np.log((p + q) / (p - q)) / 2
    a = p * (x - 150 - 4 * p * p * t) - shift
    b = q * (x - 250 - 4 * q * q * t) - shift
    top = 2 * (p * p - q * q) * ((p * np.cosh(b)) ** 2 + (q * np.sinh(a)) ** 2)
    return top / (p * np.cosh(a) * np.cosh(b) - q * np.sinh(a) * np.sinh(b)) ** 2


PROBLEMS = [
    Problem("snoidal", 16 * ellipk(0.81), 100, 0, 0.5, snoidal, [(128, 34457), (112, 34563)]),
    Problem("soliton", 200, 50, -1, 0, soliton(200), [(512, 13021), (640, 13021)]),
    Problem("collision", 400, 350, -1, 0, collision, [(512, 11181), (640, 11001)]),
    Problem("channel", 2000, 500, -1, 0, soliton(2000), [(6144, 308000)]),
]


def build(bench: Bench) -> Path:
    return bench.compile(HERE / "peers" / "etdrk4.c", "-lfftw3", "-lm")


def run(program: Path, problem: Problem, points: int, steps: int) -> Result:
    """The error is taken on the peer's own grid, which favours it."""
    x = np.arange(points) * problem.length / points
    arguments = [program, points, problem.length, problem.end, steps]
    arguments += [problem.cubic, problem.quartic]
    done = subprocess.run([str(word) for word in arguments], check=True, capture_output=True,
                          input=problem.exact(x, 0).tobytes())
    error = np.frombuffer(done.stdout) - problem.exact(x, problem.end)
    norm = np.sqrt(problem.length * np.mean(error**2))
    return {"time": float(done.stderr), "error": {"l2": norm}}


def quick_size(points: float) -> int:
    """The nearest number of points that FFTW is quick at."""
    sizes = [odd * 2**power for odd in (1, 3, 5, 9, 15) for power in range(4, 16)]
    return min(sizes, key=lambda size: abs(size - points))
