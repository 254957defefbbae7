"""Initial data and meshes from files."""
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

WAVE = """\
[equation]
f = -u^3
[domain]
left = -10
right = 10
[solution]
initial = exp(sin(pi*x/10 + 1))/4
[space]
degree = 6
cells = 16
[time]
end = 0.1
step = 0.05
integrator = galerkin(order=4)
[output]
samples = 64
"""
FROM_FILE = ("--set", "solution.file=u.txt")


def wave(x):
    return np.exp(np.sin(np.pi * x / 10 + 1)) / 4


def solve(hamwave, path, *options):
    """The sampled profiles, and the warnings."""
    summary = hamwave.json("run", path, "--force", "-o", "data.out", *options)
    with h5py.File("data.out/solution.h5") as result:
        return result["u"][:], summary["warnings"]


def rows(x, form):
    return "".join(form.format(a, b) for a, b in zip(x, wave(x)))


def test_smooth_samples_are_as_good_as_the_formula(hamwave, case):
    expected, _ = solve(hamwave, case(WAVE))
    closed = np.linspace(-10, 10, 81)
    uneven = closed + np.sin(np.pi * closed / 10)
    files = {
        "numpy": "# x u\n" + rows(closed[:-1], "{:.18e} {:.18e}\n"),
        "matlab": rows(closed, "   {:.16e}\t   {:.16e}\t\r\n"),
        "excel": "\ufeffWelle;\n;\nX;U\n" + rows(closed, "{};{}\r\n").replace(".", ","),
        "fortran": rows(closed[::-1], " {:24.16E}{:24.16E}\n").replace("E", "D"),
        "among others": "u,gauge,x\n" + rows(uneven, "{1},north,{0}\n"),
        "one column": rows(closed[:-1], "{1}\n"),
        "one closed column": rows(closed, "{1}\n").replace(".", ","),
        "unicode text": rows(uneven[1:], "{}\t{}\r\n").encode("utf-16"),
    }
    for name, text in files.items():
        case(text, "u.txt")
        u, warnings = solve(hamwave, "wave.ini", *FROM_FILE)
        assert np.abs(u - expected).max() < 1e-12 and warnings == [], name


def test_samples_with_few_digits_lose_no_more(hamwave, case):
    expected, _ = solve(hamwave, case(WAVE))
    for count in (60, 3000):
        case(rows(np.linspace(-10, 10, count), "{:.6f},{:.6f}\n"), "u.txt")
        u, warnings = solve(hamwave, "wave.ini", *FROM_FILE)
        assert np.abs(u - expected).max() < 3e-6 and warnings == []


def test_paths_start_beside_the_case(hamwave, case):
    expected, _ = solve(hamwave, case(WAVE))
    text = WAVE.replace("initial = exp(sin(pi*x/10 + 1))/4", "file = mes données/u #1.txt")
    case(rows(np.linspace(-10, 10, 81), "{} {}\n"), "été/mes données/u #1.txt")
    path = case(text.replace("= mes données/u #1.txt", '= "mes données/u #1.txt"'), "été/a.ini")
    assert np.allclose(solve(hamwave, path)[0], expected, 0, 1e-12)
    from_here = ("--set", "solution.file=été/mes données/u #1.txt")
    assert np.allclose(solve(hamwave, path, *from_here)[0], expected, 0, 1e-12)


@pytest.mark.parametrize("end_point", [True, False])
def test_samples_that_are_not_periodic_get_the_mismatch(hamwave, case, end_point):
    x = np.linspace(-10, 10, 100, endpoint=end_point)
    np.savetxt("u.txt", np.column_stack([x, x / 40]))
    assert "differ by 0.5" in solve(hamwave, case(WAVE), *FROM_FILE)[1][0]


def test_samples_left_out_or_lacking_get_a_warning(hamwave, case):
    x = np.linspace(-12, 12, 241)
    case(rows(x[np.abs(x) > 1], "{} {}\n"), "u.txt")
    beyond, hole = solve(hamwave, case(WAVE), *FROM_FILE)[1][:2]
    assert "only those in the domain" in beyond and "no data between" in hole


@pytest.mark.parametrize("key, text, cause", [
    ("solution.file", rows(np.linspace(0, 20, 40), "{} {}\n"), "do not cover the domain"),
    ("solution.file", "-10 0\n-5 1\n0 nan\n5 1\n", "u.txt:3: 'nan' is not a finite number"),
    ("solution.file", "-10 0 1\n0 1 2\n10 0 1\n", "ambiguous"),
    ("solution.file", "0\n0\n0\n0\n1\n" + "0\n" * 20, "Add a column of x"),
    ("solution.file", b"PK\3\4", "save it as plain text"),
    ("solution.file", b"\x89HDF\r\n\x1a\n", "u.txt"),
    ("space.nodes", "-10\n0\n0\n10\n", "u.txt:3: '0' repeats"),
    ("space.nodes", "0\n0.5\n1\n", "must cover just the domain"),
], ids=range(8))
def test_a_wrong_file_gets_its_cause(hamwave, case, key, text, cause):
    case(text, "u.txt")
    message = hamwave("run", case(WAVE), "--set", f"{key}=u.txt", code=2).stderr
    assert key in message and cause in message
    assert not Path("wave.out").exists()


def test_too_large_a_file_is_refused_unread(hamwave, case):
    os.truncate(case("", "u.txt"), 2**28 + 1)
    assert "limit of 256 MiB" in hamwave("run", case(WAVE), *FROM_FILE, code=2).stderr


def test_a_file_of_even_nodes_is_the_uniform_mesh(hamwave, case):
    expected, _ = solve(hamwave, case(WAVE))
    np.savetxt("mesh.txt", np.linspace(10, -10, 17), header="nodes")
    assert np.array_equal(solve(hamwave, "wave.ini", "--set", "space.nodes=mesh.txt")[0], expected)


def test_a_run_resumes_without_its_files(hamwave, case):
    x = np.linspace(-10, 10, 21)
    np.savetxt("mesh.txt", x + np.sin(np.pi * x / 10))
    case(rows(x, "{} {}\n"), "u.txt")
    options = (*FROM_FILE, "--set", "space.nodes=mesh.txt")
    expected, _ = solve(hamwave, case(WAVE), *options, "--set", "time.end=0.2")
    solve(hamwave, "wave.ini", *options)
    for name in ("wave.ini", "u.txt", "mesh.txt"):
        os.remove(name)
    hamwave("resume", "data.out", "--set", "time.end=0.2")
    with h5py.File("data.out/solution.h5") as result:
        assert np.array_equal(result["u"], expected)


def test_a_result_starts_a_run_on_its_own_domain(hamwave, case):
    first, _ = solve(hamwave, case(WAVE))
    os.rename("data.out", "first.out")
    start = ("--set", "solution.file=first.out/solution.h5")
    assert np.allclose(solve(hamwave, "wave.ini", *start)[0][0], first[-1], 0, 1e-12)
    message = hamwave("run", "wave.ini", *start, "--set", "domain.right=11", code=2).stderr
    assert "lies on [-10, 10], but the domain is [-10, 11]" in message
    start = ("--set", "solution.file=first.out/checkpoint.h5")
    assert "give the solution.h5" in hamwave("run", "wave.ini", *start, code=2).stderr
