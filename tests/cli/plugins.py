"""Plugins for the tests, made by changing the templates."""
import subprocess
from pathlib import Path

from conftest import SOURCE, TIMEOUT

KEYS = {
    "nonlinearity": "equation.nonlinearity",
    "integrator": "time.integrator",
    "projection": "space.projection",
    "estimator": "estimate.estimators",
}

F = "-u[i] * u[i] * u[i];"
DF = "-3 * u[i] * u[i];"


def template(kind, name, changes=()):
    """The template's text, with the first occurrence of each key of `changes` replaced."""
    text = (SOURCE / "plugins" / "templates" / f"{kind}.c").read_text().replace("@NAME@", name)
    for old, new in dict(changes).items():
        assert old in text
        text = text.replace(old, new, 1)
    return text


def compile_text(text, path, *flags, include=SOURCE / "include"):
    """Compiles without hamwave, which would refuse to leave a faulty plugin behind."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    command = ["cc", "-shared", "-fPIC", f"-I{include}", "-xc", "-", "-o", path, *flags, "-lm"]
    subprocess.run(command, input=text, text=True, check=True, timeout=TIMEOUT)
    return path


def make(kind, path, changes=(), *flags, name=None):
    return compile_text(template(kind, name or Path(path).stem, changes), path, *flags)


def use(kind, spec):
    return "--set", f"{KEYS[kind]}={spec}"
