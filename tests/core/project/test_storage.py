import dataclasses
import errno
import hashlib
import io
import json
import os
import signal
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.core.base import files
from epigui.core.data.reader import read
from epigui.core.data.request import CleaningStep, DataRequest
from epigui.core.data.source import open_files
from epigui.core.laboratory.spec import SyntheticSpec
from epigui.core.project import archive
from epigui.core.project.contents import OpenData, Project
from epigui.core.project.equality import same
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.core.project.plain import from_plain, listed, to_plain, unlisted
from epigui.core.project.storage import FORMAT, open_project, save_project
from epigui.core.run import _RUNNERS
from epigui.report.documents import document_of
from epigui.report.reproducing import largest_difference
from tests.every_result import NAMES, every_result
from tests.support import ROOT, refused

SAVED = sorted((ROOT / "tests" / "saved").glob("*.epigui"))


def leaves(value):
    """Every value, as text that tells any two floats apart."""
    if dataclasses.is_dataclass(value):
        value = {
            f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name != "workers"
        }
    if isinstance(value, np.ndarray):
        return [str(value.shape), *leaves(value.ravel().tolist())]
    if isinstance(value, dict | list | tuple):
        parts = value.items() if isinstance(value, dict) else value
        return [leaf for part in parts for leaf in leaves(part)]
    return [repr(value if value is None or isinstance(value, str) else float(value))]


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.epigui"
    epigui.save_project({"run": epigui.simulate("sir", 10)}, path)
    return path


def rewritten(path, edit=lambda content: None, **members):
    with zipfile.ZipFile(path) as old:
        held = {name: old.read(name) for name in old.namelist()}
    content = json.loads(held["project.json"])
    edit(content)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in (held | {"project.json": json.dumps(content)} | members).items():
            new.writestr(name, data)
    return path.read_bytes()


def test_every_result_comes_back_bit_for_bit(tmp_path):
    results = every_result()
    assert set(map(kind_of, results.values())) == set(RESULT_KINDS)
    epigui.save_project(results, tmp_path / "all.epigui")
    opened = epigui.open_project(tmp_path / "all.epigui")
    assert list(opened) == list(results)
    for name, result in results.items():
        assert type(opened[name]) is type(result) and leaves(opened[name]) == leaves(result), name


def test_every_spec_survives_as_strict_json():
    specs = [result.spec for name, result in every_result().items() if name != "data"]
    specs.append(SyntheticSpec(every_result()["simulation"].spec))
    assert set(map(type, specs)) == set(_RUNNERS)
    for spec in specs:
        text = json.dumps(to_plain(spec, listed), allow_nan=False)
        assert leaves(from_plain(json.loads(text), type(spec), unlisted)) == leaves(spec)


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
    save_project(Project(OpenData(source, request, read(source, request))), tmp_path / "p.epigui")
    path.unlink()
    with zipfile.ZipFile(tmp_path / "p.epigui") as saved:
        assert tmp_path.name.encode() not in saved.read("project.json")
        assert {name.rpartition(".")[2] for name in saved.namelist()} == {"json", "npy"}
    opened = open_project(tmp_path / "p.epigui").data
    assert same(opened.data, read(opened.source, opened.request))
    assert read(opened.source, DataRequest())["cases"].tolist() == [3.0 * d for d in range(1, 29)]


def holds(saved, again):
    """Whether everything in the old JSON is in the new."""
    if isinstance(saved, dict):
        return all(key in again and holds(value, again[key]) for key, value in saved.items())
    if isinstance(saved, list):
        return len(saved) == len(again) and all(map(holds, saved, again))
    return saved == again


def test_the_project_of_every_format_opens_whole(tmp_path):
    assert [path.stem for path in SAVED] == [f"format-{n}" for n in range(1, FORMAT + 1)]
    # They stand for what users have saved, so they are never made anew.
    assert [hashlib.sha256(path.read_bytes()).hexdigest()[:16] for path in SAVED] == [
        "36a1bf555eb8d49f"
    ]
    for path in SAVED:
        project = open_project(path)
        assert {kind_of(entry.result) for entry in project.results} == set(RESULT_KINDS)
        assert all(
            getattr(project, f.name) for f in dataclasses.fields(project) if f.name != "views"
        )
        assert all(document_of(entry.result).blocks for entry in project.results)
        fit = next(entry.result for entry in project.results if entry.name == "fit")
        assert fit.estimates["beta"].value == pytest.approx(1.727, abs=1e-3)
        save_project(project, tmp_path / "again.epigui")
        old, new = (
            json.loads(zipfile.ZipFile(p).read("project.json"))
            for p in (path, tmp_path / "again.epigui")
        )
        assert holds({key: old[key] for key in old.keys() - {"format", "version", "views"}}, new)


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
        [sys.executable, "-c", script, SAVED[0], small], cwd=ROOT, capture_output=True, text=True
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


def test_damage_anywhere_is_refused_or_harmless(small):
    whole, expected, refusals = small.read_bytes(), leaves(epigui.open_project(small)), 0
    flipped = (
        whole[:i] + bytes([whole[i] ^ 0x5A]) + whole[i + 1 :] for i in range(0, len(whole), 7)
    )
    for content in (b"", b"date,cases", whole[:-30], *flipped):
        small.write_bytes(content)
        try:
            assert leaves(epigui.open_project(small)) == expected
        except epigui.InputError as error:
            assert error.code in ("damaged_project", "project_too_large")
            refusals += 1
        assert small.read_bytes() == content
    assert refusals > len(whole) / 10


def set_rate(content):
    content["results"][0]["result"]["model"]["transitions"][0]["rate"] = "__import__('os')"


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (lambda content: content.update(format=FORMAT + 1, results="unknown"), "newer_file"),
        (lambda content: content.update(format="1"), "damaged_project"),
        (lambda content: content["results"][0].update(kind="other"), "damaged_project"),
        (lambda content: content["results"][0]["result"].update(times=5), "damaged_project"),
        (lambda content: content["results"].extend(content["results"]), "damaged_project"),
        (set_rate, "damaged_project"),
    ],
)
def test_a_newer_or_altered_file_is_refused_and_untouched(small, edit, code):
    before = rewritten(small, edit)
    with refused(code, "small.epigui"):
        epigui.open_project(small)
    assert small.read_bytes() == before


def test_a_pickled_array_is_never_loaded(small):
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}], dtype=object))
    rewritten(
        small, lambda c: c["results"][0]["result"].update(times="evil"), evil=pickled.getvalue()
    )
    with refused("damaged_project", "object"):
        epigui.open_project(small)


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
    rewritten(path, lambda c: c["results"][0]["result"]["spec"].update(scheduler="localhost:1"))
    with refused("damaged_project", "scheduler"):
        epigui.open_project(path)
