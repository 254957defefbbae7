"""From nothing to a run with a plugin of one's own, on an installed copy."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from plugins import DF, F, KEYS, compile_text, template, use

STRICT = "-O1 -Wextra -Werror"


@pytest.mark.parametrize("kind", KEYS)
def test_templates_work_as_written(installed, case, kind):
    assert installed.json("plugin", "new", kind, "mine")["file"] == "mine.c"
    built = installed.json("plugin", "build", "mine.c", env={"CFLAGS": STRICT})
    assert (built["kind"], built["name"]) == (kind, "mine")
    assert installed.json("plugin", "check", "mine.so")["status"] == "passed"
    assert installed.json("run", case(), *use(kind, "./mine.so"))["error"]["l2"] < 1e-3


@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
@pytest.mark.parametrize("kind", KEYS)
def test_templates_are_cpp_too(installed, kind):
    installed("plugin", "new", kind, "mine.cpp")
    installed("plugin", "build", "mine.cpp", env={"CXXFLAGS": "-O0 -Werror"})
    assert installed.json("plugin", "show", "./mine.so")["kind"] == kind


def test_two_edited_lines_give_a_conserving_run(installed, case, monkeypatch):
    path = case(name="d\u00e9j\u00e0 (1)/wave.ini")
    with monkeypatch.context() as patch:
        patch.chdir(path.parent)
        installed("plugin", "new", "nonlinearity", "mine")
        text = Path("mine.c").read_text()
        Path("mine.c").write_text(text.replace(F, "cos(3*u[i]);").replace(DF, "-3*sin(3*u[i]);"))
        installed("plugin", "build", "mine.c")
    mine = installed.json("run", path, *use("nonlinearity", "./mine.so"))
    typed = installed.json("run", path, "--set", "equation.f=cos(3*u)", "--force")
    assert mine["error"]["l2"] == pytest.approx(typed["error"]["l2"], rel=1e-10)
    for invariant in (mine["invariants"]["mass"], mine["invariants"]["energy"]):
        assert invariant["drift"] < 1e-13 * max(1, abs(invariant["initial"]))


def test_the_example_builds_with_pkg_config(installed, source):
    example = source / "examples" / "plugin"
    flags = subprocess.check_output(
        ["pkg-config", "--cflags", "--with-path", installed.prefix / "lib/pkgconfig", "hamwave"],
        text=True)
    assert flags.split() == [f"-I{installed.prefix}/include"]
    compile_text((example / "saturating.c").read_text(), "saturating.so", include=flags.strip()[2:])
    installed("plugin", "check", "saturating.so")
    run = installed.json("run", shutil.copy(example / "saturating.ini", "."), "--set", "time.end=1")
    for invariant in (run["invariants"]["mass"], run["invariants"]["energy"]):
        assert invariant["drift"] < 1e-13 * max(1, abs(invariant["initial"]))


def test_bundled_plugins_build_from_the_installed_header_alone(installed, source):
    plugins = installed.json("plugin", "list")["plugins"]
    assert {plugin["kind"] for plugin in plugins} == set(KEYS)
    for plugin in plugins:
        assert Path(plugin["file"]).is_relative_to(installed.prefix.resolve())
        copy = shutil.copy(source / "plugins" / plugin["kind"] / f"{plugin['name']}.c", ".")
        built = installed.json("plugin", "build", copy, env={"CFLAGS": "-O0 -Wl,--no-undefined"})
        assert built["name"] == plugin["name"]


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("g++"), reason="no g++")
def test_bundled_plugins_work_as_cpp(installed, source):
    """They reach all of the header. The flags allow C's `restrict` and casts from void *."""
    env = {"CXX": "g++", "CXXFLAGS": "-O0 -w -fpermissive -Drestrict=__restrict"}
    for plugin in installed.json("plugin", "list")["plugins"]:
        copy = shutil.copy(source / "plugins" / plugin["kind"] / f"{plugin['name']}.c", "copy.cpp")
        installed("plugin", "build", copy, env=env)
        assert installed.json("plugin", "check", "copy.so")["name"] == plugin["name"]


def test_an_installed_copy_can_be_moved(installed, tmp_path):
    moved = Path(shutil.copytree(installed.prefix, tmp_path / "else where")).resolve()
    program = type(installed)(moved / "bin" / "hamwave")
    assert Path(program.json("plugin", "show", "kdv")["file"]).is_relative_to(moved)
    (moved / "include/hamwave/plugin.h").write_text("#error the moved header\n")
    program("plugin", "new", "nonlinearity", "mine")
    assert "the moved header" in program("plugin", "build", "mine.c", code=2).stderr


def test_show_gives_the_table_of_parameters(hamwave):
    shown = hamwave.json("plugin", "show", "POWER")["parameters"]
    assert [tuple(row[key] for key in ("name", "type", "default", "min", "max"))
            for row in shown] == [
        ("alpha", "real", "1", None, None), ("m", "integer", "3", 2, 32)]
    assert "an integer from 2 to 32" in hamwave("plugin", "show", "power").stdout
    assert "did you mean 'galerkin'" in hamwave("plugin", "show", "galerkn", code=2).stderr
    listed = hamwave("plugin", "list", "integrator").stdout
    assert "galerkin" in listed and "kdv" not in listed


def test_the_manual_lists_every_plugin(hamwave, source):
    manual = (source / "docs" / "plugins.md").read_text()
    for plugin in hamwave.json("plugin", "list")["plugins"]:
        assert re.search(rf"`{plugin['name']}[`(]", manual), plugin["name"]


def test_new_keeps_what_is_there(hamwave):
    Path("mine.c").write_text("my work")
    assert "--force" in hamwave("plugin", "new", "estimator", "mine", code=2).stderr
    assert Path("mine.c").read_text() == "my work"
    assert "did you mean 'estimator'" in hamwave("plugin", "new", "estimater", "a", code=2).stderr
    assert "cannot name" in hamwave("plugin", "new", "estimator", '../a"b', code=2).stderr
    hamwave("plugin", "new", "estimator", "mine", "--force")
    assert "HW_ESTIMATOR" in Path("mine.c").read_text()
    for slip in ("mien.c", "mine", "mine.so"):
        assert "did you mean 'mine.c'" in hamwave("plugin", "build", slip, code=2).stderr


@pytest.mark.parametrize("changes, env, cause", [
    ({F: "u[i] +;"}, {}, "mine.c:15"),
    ({F: "sech(u[i]);"}, {}, "sech"),
    ({F: "0; double sech(double); out[0] = sech(0);"}, {}, "undefined symbol: sech"),
    ({", .df = df": ""}, {}, "lacks the function .df"),
    ({}, {"CC": "no-such-compiler"}, "cannot run the compiler 'no-such-compiler'"),
])
def test_a_failed_build_keeps_the_old_plugin(hamwave, changes, env, cause):
    Path("mine.c").write_text(template("nonlinearity", "mine", changes))
    Path("mine.so").write_text("old")
    assert cause in hamwave("plugin", "build", "mine.c", env=env, code=2).stderr
    assert Path("mine.so").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["mine.c", "mine.so"]


def test_the_next_command_can_be_copied(hamwave):
    Path("mine.c").write_text(template("nonlinearity", "mine"))
    said = hamwave("plugin", "build", "mine.c", "-o", "`false`|x.so").stdout
    assert "hamwave plugin check './`false`|x.so'\n" in said
