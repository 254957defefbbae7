"""The estimators along a run, on the two tests of Jackaman and Pryer."""
import math
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

from conftest import PROGRAM, SOURCE, TIMEOUT
from stored import rows

PAPER = SOURCE / "examples" / "paper"
FIRST_LEVEL = {"linear": (32, 8), "snoidal": (128, 36)}  # cells and steps
BOUND = {"linear": "bound", "snoidal": "bound(rate=0)"}
OTHERS = ("residual", "recovery", "jump", "reconstruction", "companion")
LONG = pytest.mark.long


def settings(**keys):
    return [word for key, value in keys.items()
            for word in ("--set", f"{key.replace('_', '.', 1)}={value}")]


def last_pair(hamwave, test, degree, level, **keys):
    """The run on that level of the paper, and its estimates' orders from the level before.

    The paper's step is of second order, which would hide the third order in space."""
    cells, steps = FIRST_LEVEL[test]
    integrator = "galerkin(order=4)" if degree == 3 else "discrete-gradient"
    coarse, fine = (
        hamwave.json("run", PAPER / f"{test}.ini", "--force", *settings(
            space_degree=degree, space_cells=cells << k, time_step=f"1/{steps << k}",
            time_integrator=integrator, output_every=1, **keys))
        for k in (level - 2, level - 1))
    return fine, {name: math.log2(coarse["estimates"][name]["value"] / estimate["value"])
                  for name, estimate in fine["estimates"].items()}


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("test, level", [("linear", 4), ("snoidal", 2),
                                         pytest.param("linear", 6, marks=LONG),
                                         pytest.param("snoidal", 6, marks=LONG)])
def test_each_has_the_order_of_the_error(hamwave, test, level, degree):
    names = ", ".join((BOUND[test], *OTHERS))
    run, orders = last_pair(hamwave, test, degree, level, space_projection="ritz",
                            estimate_estimators=names)
    assert orders == pytest.approx(dict.fromkeys(("bound", *OTHERS), degree), abs=0.15)
    effectivity = {name: one["effectivity"] for name, one in run["estimates"].items()}
    assert effectivity["recovery"] == pytest.approx(1, abs=0.05)
    assert effectivity["reconstruction"] == pytest.approx(1, abs=0.02)
    assert effectivity["companion"] == pytest.approx(1, abs=0.01)
    assert effectivity["jump"] == pytest.approx(2 * math.sqrt(2 * degree + 1), rel=0.05)
    assert 5 < effectivity["residual"] < 16 and effectivity["bound"] > 10


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("test, level", [("linear", 5), ("snoidal", 2),
                                         pytest.param("snoidal", 6, marks=LONG)])
def test_the_l2_start_spoils_no_order(hamwave, test, level, degree):
    _, orders = last_pair(hamwave, test, degree, level,
                          estimate_estimators=f"residual, {BOUND[test]}")
    assert orders == pytest.approx({"residual": degree, "bound": degree}, abs=0.15)


def series(folder, *names):
    with h5py.File(Path(folder) / "solution.h5") as file:
        return [file[name][:] for name in names]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("test, other", [("linear", "growth=linear"), ("snoidal", "rate=0")])
def test_the_bound_is_above_the_error(hamwave, test, other, degree):
    """Twice the paper's time takes the quartic bound past the largest number."""
    hamwave("run", PAPER / f"{test}.ini", "-o", "out", *settings(
        space_degree=degree, time_end=2, estimate_estimators=f"bound, bound({other}, label=b)"))
    error, theorem, tame = series("out", "error_h1", "estimate_bound", "estimate_b")
    assert np.all(theorem >= error) and np.all(tame >= error) and np.all(np.isfinite(tame))
    assert np.isinf(theorem[-1]) == (test == "snoidal")


@pytest.mark.parametrize("power, alpha, b", [(2, 2, 1), (2, -0.5, -1), (2, 1.5, 3), (4, 1, 1),
                                             (4, 0.75, 3)])
def test_the_bound_scales_with_the_equation(hamwave, case, power, alpha, b):
    """Stretching x, t and u gives the theorems' f = u^power / power and b = 1."""
    def bound(alpha, b, x, t, u):
        text = (f"[equation]\nf = {alpha}*u^{power}\ndispersion = {b}\n"
                f"[domain]\nright = {8 / x}\n[solution]\ninitial = {0.3 / u}*cos(pi*{x}*x/4)\n"
                "[space]\ndegree = 2\ncells = 16\nprojection = l2\n"
                f"[time]\nend = {0.5 / t}\nstep = {0.05 / t}\nintegrator = discrete-gradient\n"
                "[estimate]\nestimators = bound(c_a=0, c_reg=0.1)\n")
        run = hamwave.json("run", case(text), "--force")
        return run["estimates"]["bound"]["value"] * u / math.sqrt(x)

    stretch = math.sqrt(power * alpha / b)
    x, u = (stretch, 1) if power == 2 else (1, stretch)
    # The first error is measured through A + I, which has a length of its own.
    assert bound(alpha, b, x, abs(b) * x ** 3, u) == pytest.approx(bound(1 / power, 1, 1, 1, 1),
                                                                   rel=0.01)


@pytest.mark.parametrize("test, cells, degree", [("snoidal", 73, 2), ("snoidal", 73, 1),
                                                 ("linear", 80, 1), ("linear", 80, 2)])
def test_the_companion_follows_a_long_run(hamwave, test, cells, degree):
    hamwave("run", PAPER / f"{test}.ini", "-o", "out", *settings(
        space_degree=degree, space_cells=cells, time_step=0.2, time_end=100,
        estimate_estimators="companion, recovery"))
    error, companion, recovery = series("out", "error_h1", "estimate_companion",
                                        "estimate_recovery")
    assert companion / error == pytest.approx(1, abs=0.05)
    if (test, degree) == ("snoidal", 2):
        assert error[-1] == pytest.approx(4.4, abs=0.1) and recovery[-1] < 0.1


def test_they_change_nothing_and_restart_exactly(hamwave):
    names = ("bound", *OTHERS)
    run = ("run", PAPER / "snoidal.ini", *settings(output_every="1/12"))
    watched = settings(estimate_estimators=", ".join(names))
    hamwave(*run, "-o", "bare", *settings(time_end=0.5, estimate_estimators=""))
    hamwave(*run, "-o", "whole", *watched, *settings(time_end=0.5))
    hamwave(*run, "-o", "parts", *watched, *settings(time_end=0.25))
    hamwave("resume", "parts", *settings(time_end=0.5))
    assert np.array_equal(*(series(folder, "u") for folder in ("bare", "whole")))
    columns = [f"estimate_{name}" for name in names]
    assert np.array_equal(series("parts", *columns), series("whole", *columns))


@LONG
def test_the_paper_is_reproduced(hamwave):
    subprocess.run(["env", f"HAMWAVE={PROGRAM}", PAPER / "reproduce.sh"], check=True,
                   timeout=3 * TIMEOUT)
    for test, bound in (("linear", "bound"), ("snoidal", "flat")):
        drifts = []
        for degree in (1, 2):
            folder = Path(f"paper.out/conservation-{test}-{degree}")
            drifts.append({name: one["drift"] for name, one in
                           hamwave.json("info", folder)["invariants"].items()})
            assert max(drifts[-1]["mass"], drifts[-1]["energy"]) < 1e-13
            assert (folder / "plots/invariants.png").is_file()
            assert Path(f"paper.out/convergence-{test}/plots/degree-{degree}-{bound}.png").is_file()
        # In the other test it is the step that makes the momentum drift.
        assert test == "snoidal" or drifts[1]["momentum"] < 1e-3 * drifts[0]["momentum"]
        for row in rows(f"paper.out/convergence-{test}/history.csv"):
            assert min(float(row["effectivity_bound"]), float(row[f"effectivity_{bound}"])) >= 1
            if row["level"] == "6" and float(row["t"]) == 1:
                assert [float(row["eoc_h1"]), float(row[f"eoc_{bound}"])] == pytest.approx(
                    [int(row["degree"])] * 2, abs=0.05)


@pytest.mark.parametrize("unit", [1e-9, 1e-6])
def test_elliptic_solves_work_in_tiny_units(hamwave, case, unit):
    def run(length):
        changes = (f"domain.left=-20*{length}", f"domain.right=20*{length}", f"time.end={length}",
                   f"equation.dispersion={length}^2", f"time.step={length}/20", "output.every=",
                   f"solution.exact=sech(wrap(x - t)/{length}/2)^2/2")
        return hamwave.json("run", case(), "--force", *(f"--set={change}" for change in changes))

    tiny, usual = run(unit), run(1)
    assert tiny["warnings"] == []
    assert tiny["error"]["max"] == pytest.approx(usual["error"]["max"], rel=0.01)


def test_ritz_start_on_one_cell_needs_no_warning(hamwave, case):
    changes = ("space.cells=1", "space.degree=16", "equation.f=u^2", "solution.exact=",
               "solution.initial=sin(pi*x/20)")
    assert hamwave.json("run", case(), *(f"--set={change}" for change in changes))["warnings"] == []
