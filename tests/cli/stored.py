"""What the tests of stored runs share."""
import csv

import h5py

# A step that is controlled, a mesh that adapts, and estimators with and without a memory.
EVERYTHING = """\
[equation]
f = -u^3

[domain]
left = -25
right = 25

[solution]
exact = sech(sqrt(2)/2*wrap(x - 2*t))^2

[space]
degree = 3
cells = 8

[time]
end = 3
tolerance = 1e-5
integrator = galerkin(order=4)

[adapt]
tolerance = 2e-3

[estimate]
estimators = residual, recovery, companion

[output]
every = 0.5
samples = 64
"""

# With these it is a hump that steepens, so that the mesh must change and steps are taken back.
STEEPENING = ["solution.exact=", "solution.initial=2*exp(-x^2/9)", "time.tolerance=1e-3",
              "adapt.tolerance=1e-2"]

# Makes the soliton of conftest.py a case without an exact solution.
NO_EXACT = ("--set", "solution.exact=", "--set", "solution.initial=c/2*sech(sqrt(c)/2*x)^2")


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def sets(*assignments):
    return [word for each in assignments for word in ("--set", each)]


def datasets(folder):
    """The shape and the bytes of every dataset in a run's solution.h5."""
    found = {}

    def add(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = (item.shape, item[()].tobytes())

    with h5py.File(f"{folder}/solution.h5", "r") as file:
        file.visititems(add)
    assert "dg/coefficients" in found
    return found


def assert_same_bits(folder, reference):
    found, wanted = datasets(folder), datasets(reference)
    assert found.keys() == wanted.keys()
    assert [name for name in wanted if found[name] != wanted[name]] == []


def series(folder, name):
    with h5py.File(f"{folder}/solution.h5", "r") as file:
        return file[name][()]


def attribute(folder, name):
    with h5py.File(f"{folder}/solution.h5", "r") as file:
        return file.attrs[name].decode()


def contents(folder):
    """Every file below a folder, to show that nothing was changed."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flip_bit(path, place, bit=0):
    data = bytearray(path.read_bytes())
    data[place] ^= 1 << bit
    path.write_bytes(data)


def place_of(path, name):
    """Where a dataset's first chunk starts in its file, and its length."""
    with h5py.File(path, "r") as file:
        chunk = file[name].id.get_chunk_info(0)
    return chunk.byte_offset, chunk.size
