"""hamwave plot: its pictures show the run, and its report opens in a browser."""
import base64
import html.parser
import os
import re
import shutil
import signal
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from stored import sets

OVER_TIME = {"profiles", "waterfall", "spacetime", "invariants"}
MARKUP = "<img src=x onerror=alert(1)>&amp;\"'<b>"
DARKEST, BRIGHTEST = (0x44, 0x01, 0x54), (0xFD, 0xE7, 0x25)


def plot(hamwave, folder="wave.out", *options, **more):
    """The names of the pictures, each of which is in the report too."""
    *pictures, report = map(Path, hamwave.json("plot", folder, *options, **more)["files"])
    names = {picture.stem for picture in pictures}
    assert all(picture.stat().st_size > 1000 for picture in pictures)
    assert set(Page(report.read_text()).pictures) == names
    return names


class Page(html.parser.HTMLParser):
    """The tags, the text and the pictures of a report."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.text, self.pictures = set(), "", {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        attributes = dict(attributes)
        assert "href" not in attributes and (tag == "img") == ("src" in attributes)
        if tag == "img":
            kind, data = attributes["src"].split(",")
            assert kind == "data:image/svg+xml;base64"
            self.pictures[attributes["alt"]] = ElementTree.fromstring(base64.b64decode(data))

    def handle_data(self, data):
        self.text += data


def read_png(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"), int)


def has_colour(pixels, colour):
    return np.abs(pixels - colour).max(-1) < 12


def first_stretch(marked):
    places = np.flatnonzero(marked)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)[0]


def map_in(pixels):
    """The part of a picture that its first map covers, without the frame and the colour bar."""
    coloured = np.ptp(pixels, axis=-1) > 30
    rows = first_stretch(coloured.mean(1) > 0.4)[1:-1]
    return pixels[rows][:, first_stretch(coloured[rows].all(0))[1:-1]]


def test_each_picture_comes_in_each_format(hamwave, case):
    hamwave("run", case(), *sets("estimate.estimators=jump"))
    names = plot(hamwave, "wave.out", "--format", "PNG, svg,pdf")
    assert names == OVER_TIME | {"errors", "parts"}
    for name in names:
        stem = f"wave.out/plots/{name}"
        assert Path(f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert re.fullmatch(rb"%PDF-.*%%EOF\s*", Path(f"{stem}.pdf").read_bytes(), re.S)
        assert ElementTree.parse(f"{stem}.svg").getroot().tag.endswith("svg")


def test_the_map_shows_the_soliton_on_its_path(hamwave, case):
    hamwave("run", case(), *sets("time.end=10"))
    plot(hamwave)
    green = map_in(read_png("wave.out/plots/spacetime.png"))[::-1, :, 1]
    t = np.linspace(0, 10, green.shape[0])
    crest = -20 + 40 * (green.argmax(1) + 0.5) / green.shape[1]
    assert np.abs(crest - t).max() < 0.4


def test_the_mesh_is_drawn_fine_where_it_is(hamwave, case):
    np.savetxt("nodes.txt", [*np.arange(-20, 0, 2), *np.arange(0, 10, 0.5), *range(10, 21, 2)])
    hamwave("run", case(), *sets("space.nodes=nodes.txt"))
    assert "mesh" in plot(hamwave)
    row = map_in(read_png("wave.out/plots/mesh.png"))[50]
    x = np.linspace(-20, 20, len(row))
    assert has_colour(row[np.abs(x - 5) < 4.8], DARKEST).all()
    assert has_colour(row[np.abs(x - 5) > 5.2], BRIGHTEST).all()


def test_the_report_has_the_figures_and_the_case(hamwave, case):
    summary = hamwave.json("run", case(), *sets("adapt.tolerance=1e-2", "space.cells=10"))
    assert "mesh" in plot(hamwave, "wave.out", "--format", "svg")
    text = Page(Path("wave.out/report.html").read_text()).text
    for part in (f"{summary['error']['l2']:.3e}", "6 u u_x", "sech(sqrt(c)/2", "finished"):
        assert part in text


NO_EXACT = ("solution.exact=", "equation.f=u^2")
AWKWARD = {
    "zero": (("solution.exact=0", "estimate.estimators=jump"), OVER_TIME | {"errors", "parts"}),
    "constant": ((*NO_EXACT, "solution.initial=1"), OVER_TIME),
    "huge": ((*NO_EXACT, "solution.initial=1e120*sin(pi*x/10)"), OVER_TIME),
    "tiny": ((*NO_EXACT, "solution.initial=1e-140*sin(pi*x/10)"), OVER_TIME),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_run_is_drawn(hamwave, case, name):
    pairs, expected = AWKWARD[name]
    hamwave("run", case(), *sets(*pairs))
    assert plot(hamwave, "wave.out", "--format", "svg") == expected
    for picture in Path("wave.out/plots").iterdir():
        assert not re.search(r"[ \"-](nan|inf)[ \"]", picture.read_text())


def test_the_report_stays_small_with_many_outputs(hamwave, case, long):
    every = f"output.every={1e-4 if long else 1e-3}"
    hamwave("run", case(), *sets(every, "output.samples=16", "space.degree=1"))
    plot(hamwave, "wave.out", "--format", "svg")
    assert os.path.getsize("wave.out/report.html") < 2.5e6


def test_a_run_that_failed_at_once_shows_its_start_and_the_cause(hamwave, case):
    pairs = ("solution.exact=", "solution.initial=30*exp(-x^2)", "equation.f=-u^8")
    hamwave("run", case(), *sets(*pairs), code=1)
    assert plot(hamwave) == {"profiles"}
    assert "The run failed" in Path("wave.out/report.html").read_text()


def test_a_running_and_a_killed_run_are_drawn(hamwave, case, wait_for):
    endless = sets("time.end=1e6", "output.every=1", "checkpoint.every=2")
    with hamwave.start("run", case(), *endless) as process:
        try:
            wait_for(Path("wave.out/checkpoint.previous.h5").exists)
            process.send_signal(signal.SIGSTOP)
            plot(hamwave, "wave.out", "--format", "svg")
            assert "running, at t" in Path("wave.out/report.html").read_text()
        finally:
            process.kill()
    assert plot(hamwave, "wave.out", "--format", "svg") >= OVER_TIME
    assert "killed, at t" in Path("wave.out/report.html").read_text()


def test_times_choose_the_profiles(hamwave, case):
    def profiles(*options):
        plot(hamwave, "wave.out/solution.h5", "-o", "elsewhere", "--format", "svg", *options)
        return Path("elsewhere/plots/profiles.svg").read_bytes()

    hamwave("run", case())
    assert profiles() == profiles("--times", "0,0.51,1") != profiles("--times", "0,0.25,1")
    assert not Path("wave.out/plots").exists()


def test_labels_that_are_alike_keep_their_own_pictures(hamwave, case):
    def labelled(*labels):
        return sets("estimate.estimators=" + ", ".join(f"jump(label={it})" for it in labels))

    hamwave("converge", case(), "--levels", 2, *labelled("α", "β"))
    assert plot(hamwave, "wave.out", "--format", "svg") >= {"degree-3-α", "degree-3-β"}
    colours = []
    for other in ("a.b", "b.a"):
        hamwave("run", case(), "--force", *labelled("a", other))
        plot(hamwave, "wave.out", "--format", "svg")
        colours.append(set(re.findall(r"rgb\(.*?\)", Path("wave.out/plots/parts.svg").read_text())))
    assert colours[0] == colours[1]


def test_bad_usage_writes_nothing(hamwave, case):
    hamwave("run", case())
    for words, cause in [(("wave.out", "--format", "png,jpg"), "not 'jpg'"),
                         (("wave.out", "--times", "2"), "the last output is at t = 1"),
                         (("wave.out", "--times", "soon"), "--times"),
                         (("gone.out",), "gone.out"), ((".",), "results"),
                         (("wave.ini",), "wave.ini")]:
        assert cause in hamwave("plot", *words, code=2).stderr
    assert not list(Path().rglob("plots")) and not list(Path().rglob("*.html"))


def test_a_picture_that_cannot_be_written_is_a_failure(hamwave, case):
    hamwave("run", case())
    Path("wave.out/plots").write_text("mine")
    assert "wave.out/plots" in hamwave("plot", "wave.out", code=1).stderr


def test_new_results_take_old_pictures_away_and_nothing_else(hamwave, case):
    def held():
        return {str(path.relative_to("wave.out")) for path in Path("wave.out").rglob("*")}

    hamwave("run", case())
    Path("wave.out/plots").mkdir()
    Path("wave.out/plots/mine.png").write_text("mine")
    fresh = held()
    plot(hamwave, "wave.out", "--format", "svg")
    hamwave("run", "wave.ini", "--force")
    assert held() == fresh

    hamwave("sweep", "wave.ini", "--vary", "constants.c=1,2", "--force")
    plot(hamwave, "wave.out", "--format", "svg")
    study = held()
    assert "--force" in hamwave("run", "wave.ini", code=2).stderr
    hamwave("run", "wave.ini", "--force", *sets("time.end=-1"), code=2)
    assert held() == study
    hamwave("run", "wave.ini", "--force")
    assert held() == fresh


def test_text_from_users_stays_text(hamwave, case):
    case("\n".join(f"{x} 0.1" for x in range(-20, 20)), "=1+1" + MARKUP)
    shutil.copy("=1+1" + MARKUP, "@other")
    path = case(name=f"é {MARKUP}.ini")
    hamwave("run", path, *sets(f"solution.file==1+1{MARKUP}"))
    hamwave("sweep", path, "--vary", f"solution.file=@other,=1+1{MARKUP}", "-o", "study")
    for folder in (f"é {MARKUP}.out", "study"):
        assert plot(hamwave, folder, "--format", "svg")
        page = Page(Path(folder, "report.html").read_text())
        assert f"é {MARKUP}" in page.text and "=1+1<img src=x onerror=alert(1)>&amp;" in page.text
        assert not page.tags & {"b", "script"}
        for picture in page.pictures.values():
            assert not any(part.tag.endswith(("}b", "}img")) for part in picture.iter())
    table = Path("study/table.csv").read_text()
    assert "'=1+1" in table and "'@other" in table


def test_the_report_alone_opens_in_a_browser(hamwave, case, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("chromium is not installed")
    hamwave("run", case(name=f"{MARKUP}.ini"))
    names = plot(hamwave, f"{MARKUP}.out", "--format", "svg")
    os.rename(f"{MARKUP}.out/report.html", "alone.html")
    shutil.rmtree(f"{MARKUP}.out")
    seen = subprocess.run(
        [browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
         "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
         f"--user-data-dir={tmp_path}/profile", "--window-size=640,3600", "--enable-logging=stderr",
         "--screenshot=page.png", "--dump-dom", (tmp_path / "alone.html").as_uri()],
        env={**os.environ, "HOME": str(tmp_path)}, capture_output=True, text=True, timeout=600)
    page = Page(seen.stdout)
    assert set(page.pictures) == names and MARKUP in page.text, seen.stderr
    assert "CONSOLE" not in seen.stderr
    pixels = read_png("page.png")
    assert has_colour(pixels, DARKEST).sum() > 30000, "the map is not shown"
    assert has_colour(pixels, (0x00, 0x72, 0xB2)).sum() > 500, "the curves are not shown"
