#!/usr/bin/env python3
"""Reads a run's solution.h5 with xarray and with h5py. Usage: read_result.py DIR"""
import sys
from pathlib import Path

import h5py
import numpy as np
import xarray
from numpy.polynomial import legendre


def sampled(path: Path) -> None:
    """xarray gives the profiles and the series, on the axes t and x."""
    with xarray.open_dataset(path) as result:
        last = result.u.isel(t=-1)
        print(f"last time: {float(last.t):g}")
        print(f"crest at x: {float(last.idxmax()):g}")
        print(f"energy drift: {float(abs(result.energy - result.energy[0]).max()):.1e}")


def exact(path: Path, output: int = -1) -> None:
    """h5py gives the discrete solution itself: Legendre coefficients on each cell."""
    with h5py.File(path, "r") as file:
        dg = file["dg"]
        cells, size = file["cells"][output], dg["degree"][output] + 1
        node, first = dg["node_offset"][output], dg["coefficient_offset"][output]
        nodes = dg["nodes"][node:node + cells + 1]
        coefficients = dg["coefficients"][first:first + cells * size].reshape(cells, size)
    left, right = legendre.legval(np.array([-1, 1]), coefficients.T).T
    print(f"mass from the coefficients: {np.diff(nodes) @ coefficients[:, 0]:.12g}")
    print(f"largest jump at a node: {abs(np.roll(right, 1) - left).max():.1e}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    solution = Path(sys.argv[1]) / "solution.h5"
    sampled(solution)
    exact(solution)
