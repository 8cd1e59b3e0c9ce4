"""`--plot` and its options."""

from dataclasses import replace

import pypdf
from PIL import Image

from epigui.core.project.figure_style import FigureStyle
from epigui.core.project.storage import update_project


def test_the_options_reach_the_figure(command, tmp_path):
    options = (
        "--plot-preset journal --plot-size 9x7 --plot-title Curves --plot-x-title Day --plot-log "
        "--plot-x-range 20:70 --plot-y-range 1: --plot-hide 'Susceptible (S)' --plot"
    )
    assert command(f"simulate --model sir --until 160 {options}", tmp_path / "a.pdf").status == 0
    page = pypdf.PdfReader(tmp_path / "a.pdf").pages[0]
    words = set(page.extract_text().split())
    assert round(page.mediabox.height / 72 * 2.54, 3) == 7
    assert {"Curves", "Day", "Infectious", "30", "60", "1", "10", "100"} <= words
    assert not {"Susceptible", "0", "80"} & words


def test_a_project_is_drawn_in_the_style_that_it_remembers(command, tmp_path):
    project, picture = tmp_path / "p.epigui", tmp_path / "a.png"
    command("simulate --model sir --until 60 --project", project)
    style = FigureStyle(10.16, 7.62, dpi=100, is_greyscale=True)
    update_project(project, lambda held: replace(held, figure_style=style))
    assert command("run --saved --plot-dpi 50 --plot", picture, project).status == 0
    with Image.open(picture) as image:
        assert (image.mode, image.size) == ("L", (200, 150))


def test_bad_options_are_refused_before_the_work(command, tmp_path):
    for options, words in (
        ("--plot-greyscale", "--plot FILE"),
        (f"--plot {tmp_path.as_posix()}/a.bmp", ".png"),
        (f"--plot {tmp_path.as_posix()}/a.png --plot-size 900", "width"),
        (f"--plot {tmp_path.as_posix()}/a.png --plot-x-range 5", "LOW:HIGH"),
    ):
        done = command(f"simulate --model sir --until 60 {options}")
        assert done.status == 2 and words in done.err and not done.out
