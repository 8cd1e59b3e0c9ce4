import errno
import io
import json
import os
import signal
import subprocess
import sys
import zipfile
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.base import files
from epigui.core.base.equality import same
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, DataRequest
from epigui.core.data.source import open_files
from epigui.core.outbreak.outbreak import Outbreaks
from epigui.core.outbreak.reading import Reading
from epigui.core.project import archive
from epigui.core.project.contents import Project
from epigui.core.project.formats import FORMAT
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.core.project.schema.results import RESULTS
from epigui.core.project.storage import open_project, save_project
from epigui.report.reproducing import largest_difference
from tests.every_result import NAMES, every_result
from tests.projects import SAVED, leaves, members, rewritten
from tests.support import ROOT, refused


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.epigui"
    epigui.save_project({"run": epigui.simulate("sir", 10)}, path)
    return path


def test_every_result_comes_back_bit_for_bit(tmp_path):
    results = every_result()
    assert set(map(kind_of, results.values())) == set(RESULT_KINDS)
    epigui.save_project(results, tmp_path / "all.epigui")
    opened = epigui.open_project(tmp_path / "all.epigui")
    assert list(opened) == list(results)
    for name, result in results.items():
        assert type(opened[name]) is type(result) and leaves(opened[name]) == leaves(result), name


def test_numbers_that_are_not_finite_and_empty_arrays_are_kept(tmp_path):
    odd = replace(every_result()["fit"], loglik=-np.inf, sse=np.nan, states=np.zeros((0, 3)))
    epigui.save_project({"odd": odd}, tmp_path / "odd.epigui")
    back = epigui.open_project(tmp_path / "odd.epigui")["odd"]
    assert back.loglik == -np.inf and np.isnan(back.sse) and back.states.shape == (0, 3)


@pytest.mark.parametrize("name", NAMES)
def test_a_saved_result_is_reproduced_by_running_it_and_by_its_script(name, tmp_path):
    epigui.save_project({name: every_result()[name]}, tmp_path / "one.epigui")
    saved = epigui.open_project(tmp_path / "one.epigui")[name]
    assert largest_difference(saved, epigui.run_again(saved)) == 0
    if name != "data":
        epigui.save_script(saved, tmp_path / "again.py")
        script = {"__name__": "again"}
        exec((tmp_path / "again.py").read_text(encoding="utf-8"), script)
        assert largest_difference(saved, script["result"]) == 0


def test_another_seed_is_not_taken_for_the_same_numbers():
    runs = [epigui.simulate("sir", 60, method="gillespie", runs=20, seed=seed) for seed in (1, 2)]
    assert largest_difference(*runs) > 0.1


def test_the_data_travel_with_their_cleaning_and_without_their_path(write, tmp_path):
    path = write("date,new cases\n" + "".join(f"2020-03-{d:02},{d * 3}\n" for d in range(1, 29)))
    source, request = open_files([path]), DataRequest(steps=(CleaningStep("weeks"),))
    save_project(
        Project(Outbreaks().adding(Reading(source, request, read(source, request)))),
        tmp_path / "p.epigui",
    )
    path.unlink()
    with zipfile.ZipFile(tmp_path / "p.epigui") as saved:
        assert tmp_path.name.encode() not in b"".join(map(saved.read, saved.namelist()))
        assert {name.rpartition(".")[2] for name in saved.namelist()} == {"json", "npy"}
    opened = open_project(tmp_path / "p.epigui").outbreaks.current.reading
    assert same(opened.data, read(opened.source, opened.request))
    assert read(opened.source, DataRequest())["cases"].tolist() == [3.0 * d for d in range(1, 29)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("is_killed", [True, False])
def test_a_kill_or_a_full_disk_in_mid_save_leaves_the_old_file_whole(small, is_killed):
    """The system stops the writer at its 2,000th byte: dead, or with an error."""
    before = small.read_bytes()
    script = f"""
import resource, signal, sys, epigui
saved = epigui.open_project(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if is_killed else "SIG_IGN"})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
epigui.save_project(saved, sys.argv[2])
"""
    done = subprocess.run(
        [sys.executable, "-c", script, SAVED / "format-1.epigui", small],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    leftovers = [path.stat().st_size for path in small.parent.glob(".*.partial")]
    if is_killed:
        assert done.returncode == -signal.SIGXFSZ and leftovers == [2000]
    else:
        assert "cannot be written" in done.stderr and not leftovers
    assert small.read_bytes() == before and list(epigui.open_project(small)) == ["run"]


def test_a_disk_that_fills_only_on_flushing_is_reported(small, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = small.read_bytes()
    monkeypatch.setattr(files.os, "fsync", full)
    with refused("unwritable_file", "space"):
        epigui.save_project({}, small)
    assert small.read_bytes() == before


def test_damage_anywhere_is_refused_named_or_harmless(small):
    whole, expected, outcomes = small.read_bytes(), leaves(epigui.open_project(small)), Counter()
    flipped = (
        whole[:i] + bytes([whole[i] ^ 0x5A]) + whole[i + 1 :] for i in range(0, len(whole), 7)
    )
    for content in (b"", b"date,cases", whole[:-30], *flipped):
        small.write_bytes(content)
        try:
            project = open_project(small)
        except epigui.InputError as error:
            assert error.code in ("damaged_project", "project_too_large")
            outcomes["refused"] += 1
        else:
            if project.unreadable:
                outcomes["named"] += 1
            if project.results or "run" not in [part.name for part in project.unreadable]:
                assert leaves({entry.name: entry.result for entry in project.results}) == expected
        assert small.read_bytes() == content
    assert outcomes["refused"] > 30 and outcomes["named"] > len(whole) / 20


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"format": FORMAT + 1, "results": "unknown"}, "newer_file"),
        ({"format": "1"}, "damaged_project"),
        ({"results": 5}, "damaged_project"),
    ],
)
def test_a_newer_or_altered_file_is_refused_and_untouched(small, change, code):
    before = rewritten(small, lambda index: index.update(change))
    with refused(code, "small.epigui"):
        epigui.open_project(small)
    assert small.read_bytes() == before


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "pair.epigui"
    epigui.save_project(
        {"first": epigui.simulate("sir", 10), "second": epigui.simulate("seir", 7)}, path
    )
    return path


def set_rate(result):
    result["spec"]["model"]["transitions"][0]["rate"] = "__import__('os')"


def pickled():
    held = io.BytesIO()
    np.save(held, np.array([{}], dtype=object))
    return held.getvalue()


EVIL = f"arrays/{'0' * 32}.npy"


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        ({"edit": lambda index: index["results"][0].update(kind="other")}, "other"),
        ({"result": lambda result: result.update(times=5)}, "5"),
        ({"result": lambda result: result.update(later=1)}, "later"),
        ({"result": set_rate}, "__import__"),
        ({"result": lambda result: result.update(times=EVIL), EVIL: pickled()}, "object"),
    ],
)
def test_an_unreadable_result_is_named_and_keeps_its_bytes_through_saves(pair, damage, reason):
    rewritten(pair, **damage)
    held = members(pair)
    part = json.loads(held["project.json"])["results"][0]["result"]
    own = {name: held[name] for name in held if name == part or name.encode() in held[part]}
    assert len(own) > 2
    for _ in range(2):
        project = open_project(pair)
        assert [entry.name for entry in project.results] == ["second"]
        assert [one.name for one in project.unreadable] == ["first"]
        assert reason in project.warnings[0].text
        save_project(project, pair)
        assert members(pair).items() >= own.items()
    with pytest.warns(UserWarning, match="“first” cannot be read"):
        assert list(epigui.open_project(pair)) == ["second"]


def test_a_result_that_cannot_be_unpacked_keeps_its_packed_bytes_and_its_arrays(pair):
    held, content = members(pair), bytearray(pair.read_bytes())
    with zipfile.ZipFile(pair) as saved:
        about = saved.getinfo(json.loads(held["project.json"])["results"][0]["result"])
    start = about.header_offset + 30 + len(about.filename)
    content[start + 100] ^= 0xFF
    pair.write_bytes(content)
    for _ in range(2):
        save_project(open_project(pair), pair)
        kept = members(pair)
        assert kept[f"damaged/{about.filename}"] == content[start : start + about.compress_size]
        assert {name for name in held if name.endswith(".npy")} <= set(kept)
    assert [one.name for one in open_project(pair).unreadable] == ["first"]


def test_a_result_that_was_set_aside_returns_once_it_can_be_read(pair, monkeypatch):
    before = leaves(epigui.open_project(pair))
    with monkeypatch.context() as older:
        older.delitem(RESULTS, "simulation")
        project = open_project(pair)
    assert len(project.unreadable) == 2
    save_project(project.adding("first", epigui.load_example("eyam")), pair)
    again = open_project(pair)
    assert len({entry.number for entry in again.results}) == 3 and not again.unreadable
    assert leaves({entry.name: entry.result for entry in again.results[1:]}) == before


def test_unreadable_settings_of_a_page_do_not_lock_the_results_away(pair):
    rewritten(pair, lambda index: index.update(monitoring={"period": "long"}))
    save_project(open_project(pair), pair)
    project = open_project(pair)
    assert len(project.results) == 2 and project.unreadable[0].saved == {"period": "long"}


def test_what_would_not_open_again_never_replaces_the_old_file(small):
    before, run = small.read_bytes(), epigui.simulate("sir", 10)
    with refused("save_unverified", "“odd”"):
        epigui.save_project({"fine": run, "odd": replace(run, times=np.array(["a"]))}, small)
    assert small.read_bytes() == before and list(small.parent.iterdir()) == [small]


def test_half_a_character_in_a_name_is_kept(small):
    epigui.save_project({"caf\udce9": epigui.simulate("sir", 10)}, small)
    assert list(epigui.open_project(small)) == ["caf\udce9"]


def test_what_is_too_large_is_neither_opened_nor_saved(small, monkeypatch):
    results = epigui.open_project(small)
    monkeypatch.setattr(archive, "MAX_UNPACKED", 2_000_000)
    before = rewritten(small, padding=bytes(3_000_000))
    with refused("project_too_large", "2 MB"):
        epigui.open_project(small)
    with refused("project_too_large"):
        epigui.save_project({"big": replace(results["run"], states=np.zeros(300_000))}, small)
    assert small.read_bytes() == before


def test_a_saved_study_names_no_cluster(tmp_path):
    study, path = every_result()["study"], tmp_path / "study.epigui"
    epigui.save_project(
        {"s": replace(study, spec=replace(study.spec, scheduler="localhost:1"))}, path
    )
    assert epigui.open_project(path)["s"].spec.scheduler is None
    rewritten(path, result=lambda result: result["spec"].update(scheduler="localhost:1"))
    assert not open_project(path).results
