"""Adaptive runs as a user sees them. The mesh's own properties are in tests/unit/adapt."""
import h5py
import pytest


@pytest.mark.parametrize("name", ["soliton", "gaussian", "breather", "kinks"])
def test_an_example_meets_its_tolerance(hamwave, source, name):
    path = source / "examples" / f"adaptive-{name}.ini"
    tolerance = float(path.read_text().split("tolerance =")[1])
    run = hamwave.json("run", path, "-o", "out")

    assert run["warnings"] == []
    assert 0 < run["remeshing"]["estimate_max"] <= tolerance
    assert 0 < run["remeshing"]["correction_norm"] < tolerance
    assert 0 < run["remeshing"]["energy_correction"] < tolerance
    assert name == "gaussian" or run["error"]["h1"] < tolerance
    for kept in (run["invariants"]["mass"], run["invariants"]["energy"]):
        assert kept["drift"] < 1e-13 * max(1, abs(kept["initial"]))
    with h5py.File("out/solution.h5") as results:
        assert results["cells"][-1] == run["cells"]
        assert max(results["cells"]) <= run["cells_max"]


def test_given_nodes_stay_in_every_mesh(hamwave, case):
    nodes = [-20, -19, -7.5, 0.3, 4, 20]
    case("".join(f"{x}\n" for x in nodes), "nodes.txt")
    text = case.soliton.replace("cells = 40", "nodes = nodes.txt")
    run = hamwave.json("run", case(text + "[adapt]\ntolerance = 1e-4\n"), "--set", "time.end=12")

    assert run["remeshing"]["count"] > 0 and run["error"]["h1"] < 1e-4
    with h5py.File("wave.out/solution.h5") as results:
        stored = list(results["dg/nodes"])
    assert all(stored.count(x) == run["outputs"] for x in nodes)
