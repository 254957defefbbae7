"""Configuring, and installing from a tarball and from a git clone."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

JOBS = f"--jobs={len(os.sched_getaffinity(0))}"


def shell(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def cache(source, tmp_path_factory):
    """What configure finds out about the compiler, which saves each later run most of its time."""
    if (source / "config.status").exists():
        pytest.skip("the source tree itself is configured")
    folder = tmp_path_factory.mktemp("configure")
    shell(os.path.relpath(source / "configure", folder), "--quiet", "--config-cache", cwd=folder)
    lines = (folder / "config.cache").read_text().splitlines(keepends=True)
    return "".join(line for line in lines
                   if not any(word in line for word in ("ltdl", "pkg_cv", "PKG_CONFIG", "_env_")))


def test_a_missing_library_names_its_package(source, cache):
    packages = {"gio-2.0": "libglib2.0-dev", "hdf5": "libhdf5-dev", "superlu": "libsuperlu-dev",
                "cairo": "libcairo2-dev", "ltdl": "libltdl-dev"}
    folders = shell("pkg-config", "--variable=pc_path", "pkg-config").strip().split(":")
    known = {path.name: path for folder in folders[::-1] for path in Path(folder).glob("*.pc")}
    for library, package in packages.items():
        folder = Path(library).resolve()
        folder.mkdir()
        for name in known:
            if not name.startswith(library):
                (folder / name).symlink_to(known[name])
        (folder / "config.cache").write_text(cache)
        (folder / f"{library}.h").write_text("#error not installed\n")
        done = subprocess.run(
            [os.path.relpath(source / "configure", folder), "--quiet", "--config-cache",
             f"CPPFLAGS=-I{folder}", f"PKG_CONFIG_LIBDIR={folder}", "PKG_CONFIG_PATH="],
            cwd=folder, capture_output=True, text=True)
        assert done.returncode != 0 and f"install the package {package}." in done.stderr


def clone(source, target):
    if not (source / ".git").exists():
        pytest.skip("this is no git checkout")
    shell("git", "clone", "--quiet", source.as_uri(), target)
    return Path(target).resolve()


def install(tree, prefix, *arguments):
    options = ["--quiet", f"--prefix={prefix}", "CFLAGS=-O0", *arguments]
    said = shell("./configure", *options, cwd=tree).splitlines()
    # libtool warns of a space in the name of the folder; that it copes is what is tested here.
    assert [line for line in said if "whitespace in `pwd`" not in line] == []
    shell("make", JOBS, "install", cwd=tree)


@pytest.mark.long
@pytest.mark.install
def test_it_installs_from_the_tarball(source, build):
    shell("make", "-C", build, "dist")
    tarball = max(build.glob("hamwave-*.tar.gz"), key=os.path.getmtime)
    Path("my sources").mkdir()
    shell("tar", "-xf", tarball, "--strip-components=1", "-C", "my sources")
    prefix = Path("l'été R&D").resolve()
    install("my sources", prefix)
    shutil.rmtree("my sources")
    shell(source / "tests/installed.sh", prefix)


@pytest.mark.long
@pytest.mark.install
def test_it_installs_from_a_clone_and_leaves_that_clean(source):
    tree, prefix = clone(source, "clone"), Path("prefix").resolve()
    assert shell("./autogen.sh", cwd=tree) == ""
    install(tree, prefix, *(["CC=clang"] if shutil.which("clang") else []))
    shell("make", JOBS, "check", "TESTS=tests/layers.sh", cwd=tree)
    assert shell("git", "status", "--porcelain", cwd=tree) == ""
    shutil.rmtree(tree)
    shell(source / "tests/installed.sh", prefix)


@pytest.mark.long
@pytest.mark.install
def test_the_quickstart_ends_with_a_report(source):
    tree = clone(source, "ma copie é")
    said = shell("examples/quickstart.sh", cwd=tree, env={**os.environ, "CFLAGS": "-O0"})
    assert said.count(f"Open {tree}/collision.out/report.html") == 1
    assert re.search("<svg|<img", (tree / "collision.out/report.html").read_text())
    assert shell("git", "status", "--porcelain", cwd=tree) == ""
