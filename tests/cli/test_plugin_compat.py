"""Plugins that were built against the released header work with this program."""
import re
import subprocess

import pytest
from conftest import SOURCE
from plugins import KEYS, compile_text, use

RELEASED = SOURCE / "tests" / "compat" / "plugins"


@pytest.mark.parametrize("kind", KEYS)
def test_released_plugins_still_work(hamwave, case, kind):
    compile_text((RELEASED / f"{kind}.c").read_text(), "old.so", include=RELEASED)
    assert hamwave.json("plugin", "check", "old.so")["status"] == "passed"
    run = hamwave.json("run", case(), *use(kind, "./old.so"))
    assert run["error"]["l2"] < 1e-3 and not run["warnings"]


def released_expressions():
    """The place and size of every member in the released header, and every constant."""
    header = re.sub(r"/\*.*?\*/", "", (RELEASED / "hamwave" / "plugin.h").read_text(), flags=re.S)
    for struct, body in re.findall(r"struct (\w+) \{(.*?)\}", header, flags=re.S):
        for declaration in body.split(";")[:-1]:
            for member in (re.findall(r"\(\*(\w+)\)", declaration)
                           or re.findall(r"(\w+)(?:\[\w+\])*\s*(?:,|$)", declaration)):
                yield f"offsetof({struct}, {member})"
                yield f"sizeof((({struct} *)0)->{member})"
    for constant in re.findall(r"\b(HW_\w+) (?:= )?\d", header):
        if constant != "HW_INTERFACE":
            yield constant


def test_the_header_only_grows(source):
    lines = [f'printf("{text} %zu\\n", (size_t){text});' for text in released_expressions()]
    assert len(lines) > 250
    program = "#include <hamwave/plugin.h>\n#include <stdio.h>\nint main() {%s}" % "".join(lines)

    def layout(include):
        subprocess.run(["cc", f"-I{include}", "-xc", "-", "-o", "layout"], input=program, text=True,
                       check=True)
        return subprocess.check_output(["./layout"], text=True).splitlines()

    assert layout(source / "include") == layout(RELEASED)
