"""What all commands share: options, help, exit codes, and the man page and completion."""
import os
import pty
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def commands(hamwave):
    """From each command's name to its options, as its help lists them."""
    names = re.findall(r"^  ([a-z]+(?: [a-z]+)?)\b", hamwave("--help").stdout, re.M)
    assert {"run", "sweep", "plugin list"} <= set(names)
    return {name: re.findall(r"^  (?:-., )?(--[a-z-]+)", hamwave(*name.split(), "--help").stdout,
                             re.M) for name in names}


@pytest.mark.parametrize("words, message", [
    (["rnu", "wave.ini"], "did you mean 'run'"),
    (["plugin", "lst"], "did you mean 'list'"),
    (["wave.ini"], "put 'run' before it"),
    (["run", "wave.ini", "--ouput", "x"], "did you mean '--output'"),
    (["run", "wave.ini", "--json=yes"], "takes no value"),
    (["run", "wave.ini", "--force=no"], "takes no value"),
    (["run", "wave.ini", "--set"], "--set"),
    (["run", "wave.ini", "-o", ""], "--output"),
    (["run", "wave.ini", "--walltime", "soon"], "--walltime"),
    (["run", "wave.ini", "extra.ini"], "unexpected argument 'extra.ini'"),
    (["run"], "CASE is missing"),
    (["info", ".", "--set", "time.end=1"], "no option --set"),
    (["export", ".", "--json"], "no option --json; see"),
    ([], "Usage: hamwave COMMAND"),
    (["plugin"], "plugin list"),
])
def test_bad_usage_names_the_cause(hamwave, case, words, message):
    case()
    done = hamwave(*words, code=2)
    assert message in done.stderr and not done.stdout
    assert os.listdir() == ["wave.ini"]


def test_options_may_stand_anywhere(hamwave, case):
    case(name="-dash.ini")
    hamwave("--set", "time.end=0.5", "-o", "run", "run", "-q", "--", "-dash.ini")
    assert hamwave.json("info", "run")["time"] == 0.5
    assert hamwave("help", "run").stdout == hamwave("run", "-h").stdout
    assert re.fullmatch(r"hamwave \d+\.\d+\.\d+\n", hamwave("--version").stdout)


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    """The environment of a locale with a decimal comma and a legacy character set."""
    folder = tmp_path_factory.mktemp("locale")
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("the sources of the locales are not installed")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"], check=True)
    env = {"LOCPATH": str(folder), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], env={**os.environ, **env}) == b",\n"
    return env


@pytest.mark.parametrize("folder", ["déjà vu".encode(), "déjà vu".encode("latin-1")])
def test_any_locale_and_any_path_give_the_same_result(hamwave, case, german, folder):
    path = case(name=os.fsdecode(folder + b"/" + folder + b".ini"))
    errors = []
    for env in ({"LC_ALL": "C.UTF-8"}, {"LC_ALL": "C"}, german):
        result = hamwave.json("run", path, "--set", "domain.left=−19,5", "--force", env=env)
        errors.append(result["error"])
        assert os.path.exists(folder + b".out/solution.h5")
    assert errors[0] == errors[1] == errors[2]
    assert "déjà" in hamwave("run", "déjà.ini", env={"LC_ALL": "C"}, code=2).stderr


def test_messages_pass_no_control_codes_on(hamwave, case):
    name = "a\033[2Jb"
    assert "a [2Jb" in hamwave("run", name, code=2).stderr
    assert "in a [2Jb" in hamwave("sweep", case(), "--vary", "c=1", "-o", name).stderr


def test_output_that_is_lost_is_an_error(hamwave, case):
    with open("/dev/full", "w") as full:
        assert "standard output" in hamwave("run", case(), stdout=full, code=1).stderr
    closed = hamwave("export", "wave.out", stdout=None, preexec_fn=lambda: os.close(1), code=1)
    assert "standard output" in closed.stderr


@pytest.mark.parametrize("no_colour, coloured", [(None, True), ("", True), ("1", False)])
def test_colour_needs_a_terminal_and_no_objection(hamwave, no_colour, coloured):
    env = {"TERM": "xterm", "NO_COLOR": no_colour}
    assert "\033" not in hamwave("rnu", env=env, code=2).stderr
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as reader, open(terminal, "wb") as writer:
        hamwave("rnu", env=env, stderr=writer, code=2)
        assert (b"\033[" in reader.read(4096)) == coloured


def test_the_manual_has_every_command_and_option_and_no_others(source, commands):
    text = (source / "docs/commands.md").read_text()
    for name in commands:
        assert f"`hamwave {name}" in text
    named = set(re.findall(r"[` ](--[a-z][a-z-]+)", text))
    assert named == {option for options in commands.values() for option in options}


def test_the_man_page_has_every_command_and_option(installed, commands):
    page = installed.prefix / "share/man/man1/hamwave.1"
    sections = re.split(r"^\.S[SH] ", page.read_text().replace("\\-", "-"), flags=re.M)
    for name, options in commands.items():
        [section] = [text for text in sections if re.match(rf"hamwave {name}\b", text)]
        listed = re.findall(r"^\.B (?:-., )?(--[a-z-]+)", section, re.M)
        assert listed + ["--help", "--version"] == options
    if shutil.which("mandoc"):
        subprocess.run(["mandoc", "-T", "lint", "-W", "warning", page], check=True)


def complete(installed, *words):
    """What bash offers for the last word."""
    script = installed.prefix / "share/bash-completion/completions/hamwave"
    line = shlex.join([str(installed.path), *words])
    shell = f"""source {shlex.quote(str(script))}; COMP_WORDS=({line}); COMP_CWORD={len(words)}
        _hamwave "${{COMP_WORDS[0]}}" "${{COMP_WORDS[-1]}}"; printf '%s\\n' "${{COMPREPLY[@]}}"
    """
    return set(subprocess.check_output(["bash", "-c", shell], text=True).splitlines()) - {""}


def test_completion_offers_every_command_and_option(installed, commands):
    assert complete(installed, "") == {name.split()[0] for name in commands}
    assert complete(installed, "plugin", "") == {
        name.split()[1] for name in commands if name.startswith("plugin ")}
    for name, options in commands.items():
        assert complete(installed, *name.split(), "--") == set(options)


def test_completion_offers_values(installed, case):
    case(name="my wave.ini")
    case(name="my folder/mine.c")
    assert complete(installed, "run", "--set", "time.end", "=", "2", "my") == {
        "my wave.ini", "my folder"}
    assert complete(installed, "resume", "--json", "my") == {"my folder"}
    assert complete(installed, "run", "-o", "my") == {"my folder"}
    assert complete(installed, "sweep", "--engine", "=", "s") == {"slurm"}
    assert complete(installed, "plugin", "new", "in") == {"integrator"}
    assert complete(installed, "plugin", "build", "my folder/") == {"my folder/mine.c"}
