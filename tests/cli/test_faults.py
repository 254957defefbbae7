"""Kills, signals, damaged files and full disks. With --long there are 200 kills."""
import itertools
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from stored import (EVERYTHING, STEEPENING, assert_same_bits, contents, flip_bit, place_of, series,
                    sets)

OUT = Path("wave.out")
NEWEST, PREVIOUS = OUT / "checkpoint.h5", OUT / "checkpoint.previous.h5"
SOLUTION = OUT / "solution.h5"
ENDLESS = sets("time.end=1e6", "output.every=1e3")


def drafts():
    return [name for _, _, names in os.walk(OUT) for name in names if name.endswith(".part")]


def dated_drafts():
    """Those of a folder at rest. A draft from an earlier kill keeps its date."""
    return {(path, path.stat().st_mtime_ns) for path in OUT.rglob("*.part")}


def stamp():
    try:
        return NEWEST.stat().st_mtime_ns
    except FileNotFoundError:
        return None


def kill_at_random(process, chance, typical):
    """Kills it at any moment from its start, from its first checkpoint, or from a write on."""
    start, mode = stamp(), chance.choice(["start", "work", "work", "write"])
    while mode != "start" and process.poll() is None and stamp() in (start, None):
        time.sleep(0.001)
    time.sleep(chance.uniform(0, typical))
    while mode == "write" and process.poll() is None and not drafts():
        pass
    process.kill()
    return process.communicate()[1]


def test_kills_change_no_bit(hamwave, case, long):
    settings = [case(EVERYTHING), *sets(*STEEPENING, f"time.end={3 if long else 0.8}",
                                        "checkpoint.every=0.15", "output.every=0.1")]
    began = time.monotonic()
    assert hamwave.json("run", *settings, "-o", "whole")["remeshing"]["count"] > 0
    typical = (time.monotonic() - began) / 6
    chance = random.Random(4)
    kills = during_writes = 0

    while kills < (200 if long else 10) or not during_writes:
        saved = NEWEST.exists() or PREVIOUS.exists()
        stale = dated_drafts()
        process = hamwave.start(*(["resume", OUT] if saved else ["run", *settings]))
        errors = kill_at_random(process, chance, typical)
        assert process.returncode in (0, -signal.SIGKILL) and "damaged" not in errors, errors
        if process.returncode == 0:
            assert_same_bits(OUT, "whole")
            shutil.rmtree(OUT)
            continue
        kills += 1
        during_writes += bool(dated_drafts() - stale)
        if saved:
            info = hamwave.json("info", OUT)
            assert info["status"] == ("finished" if SOLUTION.exists() else "killed")
    print(f"{kills} kills, {during_writes} of them during a write")
    saved = NEWEST.exists() or PREVIOUS.exists()
    hamwave(*(["resume", OUT] if saved else ["run", *settings]))
    assert_same_bits(OUT, "whole")
    assert drafts() == []


@pytest.fixture
def running(hamwave, case, wait_for):
    def as_without_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with hamwave.start("run", case(), *ENDLESS, "--json", preexec_fn=as_without_nohup) as process:
        try:
            wait_for(lambda: NEWEST.exists() or process.poll() is not None)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP])
def test_signal_stops_with_a_checkpoint(hamwave, running, number):
    running.send_signal(number)
    running.send_signal(number)
    out, errors = running.communicate()
    assert running.returncode == 75 and '"stopped"' in out
    assert "hamwave resume wave.out" in errors
    info = hamwave.json("info", OUT)
    assert info["status"] == "stopped" and info["checkpoint"] == info["time"]
    assert len(series(OUT, "t")) == info["outputs"]


def test_second_process_is_refused_and_dead_one_leaves_no_lock(hamwave, case, running):
    for command in (["resume", OUT], ["run", case()], ["run", case(), "--force"]):
        assert "in use" in hamwave(*command, code=2).stderr
    for status in ("running", "killed"):
        assert hamwave.json("info", OUT)["status"] == status
        assert hamwave("export", OUT).stdout.splitlines()[1].startswith("0,")
        assert hamwave("export", OUT, "--time", 0).stdout.startswith("x,u\n-20,")
        running.kill()
        running.wait()
    hamwave("resume", OUT, "--walltime", 0, code=75)


@pytest.fixture
def stopped(hamwave, case):
    """A run at t = 0.5 that has a checkpoint at 0.3 too. All of it is in the folder 'whole'."""
    hamwave("run", case(), "-o", "whole")
    hamwave("run", case(), *sets("time.end=0.5", "checkpoint.every=0.3"))
    return ["resume", OUT, *sets("time.end=1")]


def test_damaged_checkpoint_gives_way_to_the_previous(hamwave, stopped, long):
    shutil.copytree(OUT, "good")
    size = NEWEST.stat().st_size
    chance = random.Random(4)
    for attempt in range(100 if long else 3):
        if attempt % 3:
            flip_bit(NEWEST, chance.randrange(size), chance.randrange(8))
        else:
            os.truncate(NEWEST, chance.randrange(size) if attempt else 0)
        assert "checkpoint.h5 is damaged" in hamwave("info", OUT).stderr
        run = hamwave.json(*stopped)
        assert "checkpoint.h5 is damaged" in run["warnings"][0] and "t = 0.3" in run["warnings"][0]
        assert_same_bits(OUT, "whole")
        shutil.rmtree(OUT)
        shutil.copytree("good", OUT)


@pytest.mark.parametrize("name, warnings", [("checkpoint.h5.part", 0), ("elsewhere.h5", 1)])
def test_missing_checkpoint_is_no_news_after_a_kill(hamwave, stopped, name, warnings):
    NEWEST.rename(OUT / name)
    assert len(hamwave.json(*stopped)["warnings"]) == warnings
    assert_same_bits(OUT, "whole")


def test_two_damaged_checkpoints_are_both_named(hamwave, stopped):
    for path in (NEWEST, PREVIOUS):
        flip_bit(path, path.stat().st_size // 2)
    before = contents(OUT)
    message = hamwave(*stopped, code=2).stderr
    assert f"{NEWEST} is damaged" in message and f"{PREVIOUS} is damaged" in message
    assert contents(OUT) == before


def damage(path, name, how):
    place, length = place_of(path, name)
    if how == "flip":
        flip_bit(path, place + 3)
    elif how == "cut":
        os.truncate(path, place)
    else:
        with open(path, "r+b") as file:
            file.seek(place)
            file.write(bytes(length))


@pytest.mark.parametrize("name, how", [("u", "flip"), ("dg/coefficients", "zero"), ("x", "zero"),
                                       ("energy", "cut")])
def test_damaged_solution_is_reported_and_rebuilt(hamwave, case, name, how):
    hamwave("run", case())
    shutil.copytree(OUT, "whole")
    damage(SOLUTION, name, how)
    for command in (["info", OUT], ["export", OUT], ["plot", OUT],
                    ["run", case(), "-o", "next", "--set", f"solution.file={SOLUTION}"]):
        done = hamwave(*command, code=2)
        assert "solution.h5 is damaged" in done.stderr and done.stdout == ""
        assert ("hamwave resume" in done.stderr) == (command[0] != "run")
    assert "solution.h5 is damaged" in hamwave("resume", OUT).stderr
    assert_same_bits(OUT, "whole")


@pytest.mark.parametrize("segment, has_solution", [(0, True), (-1, False)])
def test_damaged_segment_is_replaced(hamwave, stopped, segment, has_solution):
    path = sorted((OUT / "segments").iterdir())[segment]
    damage(path, "u", "flip")
    if not has_solution:
        SOLUTION.unlink()
        assert f"{path} is damaged" in hamwave("export", OUT, code=2).stderr
    message = hamwave(*stopped).stderr
    assert has_solution or f"{path} is damaged" in message
    assert_same_bits(OUT, "whole")


def assert_has_outputs(kept):
    for name in ("t", "u", "energy"):
        assert series(OUT, name).tobytes() == series("whole", name)[kept].tobytes()
    fields = series("whole", "dg/coefficients").reshape(5, -1)
    assert series(OUT, "dg/coefficients").tobytes() == fields[kept].tobytes()


@pytest.mark.parametrize("from_previous", [False, True])
def test_run_goes_on_without_a_lost_segment(hamwave, stopped, from_previous):
    path = sorted((OUT / "segments").iterdir())[1]
    damage(path, "u", "flip")
    damaged = path.read_bytes()
    SOLUTION.unlink()
    before = NEWEST.read_bytes()
    assert "without 1 of the 3 outputs" in hamwave(*stopped).stderr
    assert Path(f"{path}.damaged").read_bytes() == damaged
    if from_previous:  # one that still counts on the lost output
        PREVIOUS.write_bytes(before)
        NEWEST.unlink()
        hamwave(*stopped)
    assert_has_outputs([0, 2, 3, 4])
    info = hamwave.json("info", OUT)
    assert info["outputs"] == 4 and "without 1 of the 3" in info["warnings"][-1]
    assert hamwave("resume", OUT).stderr == ""


@pytest.mark.parametrize("name", [NEWEST, PREVIOUS])
def test_a_checkpoint_alone_is_enough(hamwave, stopped, name):
    for path in contents(OUT).keys() - {name}:
        path.unlink()
    assert "the results go on without" in hamwave(*stopped).stderr
    if name == NEWEST:
        assert_has_outputs([2, 3, 4])
        assert "from 0.5 to 1" in hamwave("export", OUT, "--time", 0, code=2).stderr
    else:
        assert list(series(OUT, "t")) == pytest.approx([0.3, 0.5, 0.75, 1])
        assert series(OUT, "u")[1:].tobytes() == series("whole", "u")[2:].tobytes()


@pytest.mark.parametrize("path", [NEWEST, SOLUTION, OUT / "segments/0000000001.h5"])
def test_newer_format_is_refused_by_name(hamwave, stopped, path):
    if path.parent != OUT:
        SOLUTION.unlink()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 77
    before = contents(OUT)
    message = hamwave(*stopped, code=2).stderr
    assert f"{path} has format version 77" in message
    assert f"{path} has format version 77" in hamwave("info", OUT, code=None).stderr
    assert contents(OUT) == before


def assert_resumes(hamwave, settings):
    hamwave(*(["resume", OUT] if NEWEST.exists() else ["run", *settings]))
    assert_same_bits(OUT, "whole")
    shutil.rmtree(OUT)


@pytest.mark.parametrize("samples, largest", [(16, "checkpoint.h5"), (1500, "solution.h5")])
def test_file_size_limit_fails_cleanly(hamwave, case, long, samples, largest):
    settings = [case(), *sets("output.every=0.05", "checkpoint.every=0.5",
                              f"output.samples={samples}")]
    hamwave("run", *settings, "-o", "whole")
    most = Path("whole", largest).stat().st_size - 100
    count = 20 if long else 2
    messages = ""
    for limit in (most * i // count for i in range(count + 1)):
        done = hamwave("run", *settings, code=1, preexec_fn=lambda size=limit: resource.setrlimit(
            resource.RLIMIT_FSIZE, (size, size)))
        assert "File too large" in done.stderr and drafts() == []
        messages += done.stderr
        assert_resumes(hamwave, settings)
    assert "segments" in messages and largest in messages


def test_no_room_for_a_checkpoint_keeps_the_old_ones(hamwave, stopped):
    before = NEWEST.read_bytes(), PREVIOUS.read_bytes()
    Path(f"{NEWEST}.part").symlink_to("/dev/full")
    done = hamwave(*stopped, code=1)
    assert "No space left" in done.stderr and "hamwave resume wave.out" in done.stderr
    assert (NEWEST.read_bytes(), PREVIOUS.read_bytes()) == before
    hamwave(*stopped)
    assert_same_bits(OUT, "whole")


def test_full_disk_fails_cleanly(hamwave, case, long):
    """On a small file system in a mount namespace of the test's own."""
    def on_disk(kilobytes, *command):
        script = (f'mount -t tmpfs -o size={kilobytes}k tmpfs disk || exit 99; "$@"; code=$?; '
                  'cp -r disk/. . && exit $code')
        return subprocess.run(["unshare", "-rm", "sh", "-c", script, "sh", *command],
                              capture_output=True, text=True)

    os.mkdir("disk")
    if not shutil.which("unshare") or on_disk(4, "true").returncode:
        pytest.skip("mount namespaces are not available")
    settings = [case(), *sets("output.every=0.05", "checkpoint.every=0.25", "space.cells=200")]
    hamwave("run", *settings, "-o", "whole")
    for kilobytes in itertools.count(4, 40 if long else 300):
        done = on_disk(kilobytes, hamwave.path, "run", *settings, "-o", "disk" / OUT)
        if done.returncode == 0:
            break
        assert done.returncode == 1 and "No space left" in done.stderr, done.stderr
        assert "Sanitizer" not in done.stderr
        assert_resumes(hamwave, settings)
    assert kilobytes > 500
