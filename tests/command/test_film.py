"""brink plot --animate."""

import subprocess

import h5py
import numpy as np
import pytest
from PIL import Image, ImageSequence

WATER = (0xBC, 0xDC, 0xF0)
GROUND = (0xCD, 0xBB, 0x9D)


def frames(path):
    with Image.open(path) as film:
        return [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(film)]


@pytest.fixture
def no_ffmpeg(brink):
    (brink.folder / "settings").write_text("animation.ffmpeg_path: no-such-program\n")
    return {"MATPLOTLIBRC": str(brink.folder / "settings")}


def test_the_water_in_a_gif_spreads_as_the_front_does_and_keeps_its_area(brink, no_ffmpeg):
    brink("run", "lock_release", "--set", "domain.cells=200", "--set", "output.every=2")
    done = brink("plot", "lock_release.h5", "--animate", env=no_ffmpeg)
    assert done.stdout == "lock_release.gif\n"
    wet = [np.abs(frame - WATER).max(axis=2) < 4
           for frame in frames(brink.folder / "lock_release.gif")]
    widths = np.array([one.any(axis=0).sum() for one in wet])
    with h5py.File(brink.folder / "lock_release.h5") as run:
        fronts = run["x"][:, -1]
    assert widths / widths[-1] == pytest.approx(fronts / fronts[-1], abs=0.01)
    areas = np.array([one.sum() for one in wet])
    assert areas == pytest.approx(areas.mean(), rel=0.1)


def test_the_ground_rises_with_a_bed_that_moves(brink):
    brink("run", "bed_erosion", "--set", "parameters.erosion=-0.004", "--set", "time.end=50",
          "--set", "parameters.supply=0.02", "--set", "output.every=25")
    brink("plot", "bed_erosion.h5", "--animate", "-o", "film.gif")
    first, middle, last = ((np.abs(frame - GROUND).max(axis=2) < 4).sum()
                           for frame in frames(brink.folder / "film.gif"))
    assert middle - first == pytest.approx(last - middle, rel=0.2) and last > 1.1 * first


def test_with_ffmpeg_the_film_is_an_mp4_with_a_frame_a_snapshot(brink):
    brink("run", "sod", "--set", "time.end=0.2", "--set", "output.every=0.02")
    for words in ([], ["--fps", 5]):
        assert brink("plot", "sod.h5", "--animate", *words).stdout == "sod.mp4\n"
    found = subprocess.check_output(
        ["ffprobe", "-v", "error", "-show_entries", "stream=pix_fmt,r_frame_rate,nb_frames",
         "-of", "csv=p=0", brink.folder / "sod.mp4"], text=True)
    assert found.strip() == "yuv420p,5/1,11" and brink.files() == ["sod.h5", "sod.mp4"]


def test_a_networks_colours_change(brink):
    brink("run", "bifurcation", "--set", "time.end=0.16")
    brink("plot", "bifurcation.h5", "--animate", "-o", "film.gif")
    film = frames(brink.folder / "film.gif")
    assert len(film) == 5
    # Below the line that shows the time.
    assert (np.abs(film[0][40:] - film[-1][40:]).max(axis=2) > 50).sum() > 2000


def test_a_film_that_cannot_be_made_is_refused(brink, no_ffmpeg):
    brink("run", "sod", "--set", "output.times=[0]", "-o", "one.h5")
    brink("run", "sod")
    (brink.folder / "notes.gif").write_text("notes")
    before = brink.files()
    for words, cause in [
        (["one.h5", "--animate"], "two snapshots or more"),
        (["sod.h5", "--animate", "-o", "a.mp4"], "needs ffmpeg"),
        (["sod.h5", "--animate", "-o", "a.png"], ".gif, .mp4"),
        (["sod.h5", "-o", "a.gif"], "--animate makes a film"),
        (["sod.h5", "--animate", "-o", "notes.gif"], "not replaced"),
        (["sod.h5", "--animate", "--fps", "0"], "--fps must be"),
        (["sod.h5", "--fps", "5"], "--animate"),
        ([".", "--animate"], "one run's output"),
    ]:
        assert cause in brink("plot", *words, env=no_ffmpeg, status=2).stderr
    assert brink.files() == before
