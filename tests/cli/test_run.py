"""`run`, `info` and `export`: the summary, solution.h5 and the folder."""
import csv
import io
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from numpy.polynomial import legendre

from stored import EVERYTHING, attribute, contents, datasets, series, sets

OUT = Path("wave.out")


def soliton(x, t):
    return 0.5 / np.cosh(0.5 * ((x - t + 20) % 40 - 20))**2


def table(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, np.array(rows, dtype=float).T))


def test_summary_spells_out_the_run(hamwave, case):
    done = hamwave("run", case(), *sets("space.degree="))
    for words in ("u_t + 6 u u_x + u_xxx = 0", "space.degree = ", "kernels", "finished at t = 1",
                  "20 steps of 0.05", "wave.out/solution.h5"):
        assert words in done.stdout
    assert done.stderr == ""


def test_json_agrees_with_the_file_and_with_info(hamwave, case):
    run = hamwave.json("run", case(), *sets("estimate.estimators=jump"))
    assert [run[key] for key in ("status", "time", "steps", "outputs", "degree", "cells",
                                 "cells_mean", "cells_max", "warnings")] == [
        "finished", 1, 20, 5, 3, 40, 40, 40, []]
    for name, invariant in run["invariants"].items():
        values = series(OUT, name)
        assert invariant == {"initial": values[0], "final": values[-1],
                             "drift": abs(values - values[0]).max()}
    assert run["error"] == {norm: series(OUT, f"error_{norm}")[-1] for norm in ("l2", "h1", "max")}
    value = series(OUT, "estimate_jump")[-1]
    assert run["estimates"]["jump"]["value"] == value
    assert run["estimates"]["jump"]["effectivity"] == value / run["error"]["h1"]
    assert 0 < run["seconds"]["stepping"] < run["seconds"]["total"]

    info = hamwave.json("info", OUT)
    assert info.pop("checkpoint") == 1
    assert {**info, "seconds": None} == {**run, "seconds": None}


def test_result_opens_in_xarray_with_named_axes(hamwave, case):
    hamwave("run", case(), *sets("output.samples=50"))
    with xarray.open_dataset(OUT / "solution.h5") as result:
        assert result.u.dims == ("t", "x") and result.energy.dims == ("t",)
        assert list(result.t) == [0, 0.25, 0.5, 0.75, 1]
        assert np.array_equal(result.x, -20 + np.arange(50) * 40 / 50)
        assert abs(result.u - soliton(result.x, result.t)).max() < 1e-3
        assert "penalty" in result.attrs["case"] and "galerkin" in result.attrs["plugins"]


def test_dg_group_holds_the_discrete_solution(hamwave, case):
    run = hamwave.json("run", case(EVERYTHING), *sets("time.end=5", "time.step=0.05"))
    with h5py.File(OUT / "solution.h5", "r") as file:
        dg = file["dg"]
        assert file["remeshing/count"][-1] == run["remeshing"]["count"] > 0
        assert file["remeshing/energy_correction"][-1] == run["remeshing"]["energy_correction"] > 0
        assert any(name.startswith("residual.") for name in file["parts"])
        for i, cells in enumerate(file["cells"]):
            nodes = dg["nodes"][dg["node_offset"][i]:][:cells + 1]
            field = dg["coefficients"][dg["coefficient_offset"][i]:][:cells * (dg["degree"][i] + 1)]
            field = field.reshape(cells, -1)
            assert (nodes[0], nodes[-1]) == (-25, 25)
            assert np.diff(nodes) @ field[:, 0] == pytest.approx(file["mass"][i], rel=1e-13)
            middles = legendre.legval(0, field.T)
            exact = np.cosh(((nodes[1:] + nodes[:-1]) / 2 - 2 * file["t"][i]) / 2**0.5)**-2
            assert abs(middles - exact).max() < 2e-3
            for name in ("error_h1", "estimate_recovery"):
                shares = dg["shares"][name][dg["cell_offset"][i]:][:cells]
                assert np.linalg.norm(shares) == pytest.approx(file[name][i], rel=1e-12)


def test_example_reads_a_result(hamwave, case, source):
    hamwave("run", case())
    out = subprocess.run([sys.executable, source / "examples" / "read_result.py", OUT],
                         check=True, capture_output=True, text=True).stdout
    figures = dict(line.split(": ") for line in out.splitlines())
    assert float(figures["crest at x"]) == pytest.approx(1, abs=0.2)
    assert float(figures["mass from the coefficients"]) == pytest.approx(2, abs=1e-7)


def test_stored_case_gives_the_same_run(hamwave, case):
    hamwave("run", case(), *sets("space.degree=", "space.cells=", "time.integrator="))
    hamwave("run", case(attribute(OUT, "case"), "again.ini"))
    assert datasets("again.out") == datasets(OUT)


def test_export_gives_every_digit(hamwave, case):
    hamwave("run", case(), *sets("estimate.estimators=residual"))
    columns = table(hamwave("export", OUT).stdout)
    assert list(columns)[:5] == ["t", "mass", "momentum", "energy", "cells"]
    assert "estimate_residual" in columns
    for name, values in columns.items():
        assert np.array_equal(values, series(OUT, name))

    for time, warns in (("0,5", False), ("1/2", False), ("0.6", True)):
        done = hamwave("export", OUT, "--time", time)
        profile = table(done.stdout)
        assert np.array_equal(profile["x"], series(OUT, "x"))
        assert np.array_equal(profile["u"], series(OUT, "u")[2])
        assert ("t = 0.5" in done.stderr) == warns
    assert "from 0 to 1" in hamwave("export", OUT, "--time", 2, code=2).stderr


@pytest.mark.parametrize("bad", ["time.end=-1", "solution.initial=log(x)", "space.penalty=0.1",
                                 "estimate.estimators=bound"])
def test_bad_case_writes_nothing(hamwave, case, bad):
    hamwave("run", case(), "--set", bad, code=2)
    assert not OUT.exists()
    hamwave("run", case())
    before = contents(OUT)
    hamwave("run", case(), "--set", bad, "--force", code=2)
    assert contents(OUT) == before


def test_force_replaces_only_our_files(hamwave, case):
    hamwave("run", case(), *sets("checkpoint.every=0.25"))
    theirs = [OUT / name for name in ("notes.txt", "mine.png", "mine.h5", "segments/notes.txt")]
    for path in theirs:
        path.write_text("mine")
    before = contents(OUT)
    assert "--force" in hamwave("run", case(), code=2).stderr
    assert contents(OUT) == before

    hamwave("run", case(), "--force", *sets("time.end=0.25"))
    hamwave("run", case(), "-o", "fresh", *sets("time.end=0.25"))
    fresh = {OUT / path.relative_to("fresh") for path in contents(Path("fresh"))}
    assert set(contents(OUT)) == fresh | set(theirs)


@pytest.mark.parametrize("command", ["info", "export", "resume"])
def test_folder_without_a_run_is_refused(hamwave, command):
    os.mkdir("empty")
    for folder in ("empty", "nowhere"):
        assert folder in hamwave(command, folder, code=2).stderr
    assert os.listdir() == ["empty"] and os.listdir("empty") == []


def test_failure_keeps_the_results_so_far(hamwave, case):
    blowing_up = sets("equation.f=-u^8", "solution.exact=", "solution.initial=1.3*exp(-x^2/4)",
                      "space.cells=80", "time.step=0.002", "output.every=0.002")
    run = hamwave.json("run", case(), *blowing_up, code=1)
    assert run["status"] == "failed" and "at t = " in run["failure"]
    times = series(OUT, "t")
    assert len(times) == run["outputs"] > 2 and times[-1] <= run["time"] < 1
    assert np.isfinite(series(OUT, "u")).all()
    assert hamwave.json("info", OUT)["failure"] == run["failure"]


def test_folder_name_stays_text(hamwave, case):
    name = "-é a'$(touch x)"
    done = hamwave("run", case(), f"--output={name}", "--walltime", 0, code=75)
    command = done.stderr.splitlines()[-1]
    path = f"{hamwave.path.parent}:{os.environ['PATH']}"
    subprocess.run(command, shell=True, check=True, env={**os.environ, "PATH": path},
                   stdout=subprocess.DEVNULL)
    assert series(f"./{name}", "t")[-1] == 1 and not Path("x").exists()

    done = hamwave("run", case(), "-o", "a\033[2Jb", "--walltime", 0, code=75)
    assert "\033" not in done.stdout + done.stderr


@pytest.mark.parametrize("no_colour", [None, "1"])
def test_progress_bar_on_a_terminal(hamwave, case, no_colour):
    ours, theirs = pty.openpty()
    with hamwave.start("run", case(), *sets("time.end=1e6", "output.every=1e5"), stderr=theirs,
                       env={"TERM": "xterm", "NO_COLOR": no_colour}) as process:
        os.close(theirs)
        shown = b""
        try:
            while b"left" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()
    os.close(ours)
    assert process.returncode == 75 and b"%" in shown
    assert (b"\033[" in shown) == (no_colour is None)
