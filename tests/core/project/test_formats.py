"""The files in tests/saved stand for what users have saved, so they are never made anew."""

import dataclasses
import hashlib
import shutil

import numpy as np
import pytest

import epigui
from epigui.cli.main import main
from epigui.core.project.codecs import Codec, Field, Plain, Record
from epigui.core.project.formats import FORMAT, open_chains
from epigui.core.project.kinds import RESULT_KINDS, kind_of
from epigui.core.project.schema import data, pages, places, results
from epigui.core.project.storage import open_project, save_project
from epigui.report.documents import document_of
from epigui.report.reproducing import TOLERANCE, largest_difference
from tests.projects import SAVED, members, rewritten, unpacked

DIGESTS = {
    "format-1-chains.json": "c6f4e24007690f85",
    "format-1-fit.py.txt": "b08c4e9269835e05",
    "format-1-interventions.epigui": "1146dd2a66a92990",
    "format-1-line-list.epigui": "4871f0fdc45f7988",
    "format-1-simulation.py.txt": "cc6a55dea8398f66",
    "format-1.epigui": "36a1bf555eb8d49f",
    "format-2-places.epigui": "4f99f46afe22d9f4",
    "format-2.epigui": "abd1f99c68533c7d",
}
# Fields that are left out of the file on purpose.
LATER_KINDS = {"places", "replication"}
NOT_SAVED = {
    "Source": {"paths", "sheets", "encoding"},
    "StudySpec": {"workers", "scheduler"},
    "ReplicationSpec": {"workers"},
    "PlacesSpec": {"workers", "scheduler"},
}


def test_the_saved_files_are_unchanged():
    found = {
        p.name: hashlib.sha256(p.read_bytes()).hexdigest()[:16] for p in SAVED.glob("format-*")
    }
    assert found == DIGESTS and f"format-{FORMAT}.epigui" in found


def records(codec, found):
    if isinstance(codec, Record) and codec not in found:
        found.append(codec)
        for field in codec.fields.values():
            records(field, found)
    elif isinstance(codec, Codec | Field) and not isinstance(codec, Record | Plain):
        for inner in vars(codec).values():
            for one in inner.values() if isinstance(inner, dict) else [inner]:
                records(one, found)
    return found


def test_the_schema_has_every_field_of_every_saved_class():
    found = []
    for codec in (
        data.OUTBREAK,
        *pages.SETTINGS.values(),
        *results.RESULTS.values(),
        places.SINGLE_SPEC,
    ):
        records(codec, found)
    assert len(found) > 60 and results.RESULTS.keys() == RESULT_KINDS.keys()
    for record in found:
        fields = {field.name for field in dataclasses.fields(record.kind)}
        saved = {field.attribute for field in record.fields.values()}
        assert fields - saved == NOT_SAVED.get(record.kind.__name__, set()), record.kind


def missing(old, new, path=""):
    """Where the new JSON lacks something that the old one has."""
    if isinstance(old, dict) and isinstance(new, dict):
        absent = "absent"
        return [p for key in old for p in missing(old[key], new.get(key, absent), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [p for pair in zip(old, new, strict=True) for p in missing(*pair, path)]
    return [] if old == new else [path]


def saved_again(path, tmp_path):
    project = open_project(path)
    assert not project.unreadable
    assert all(document_of(entry.result).blocks for entry in project.results)
    save_project(project, tmp_path / "again.epigui")
    return project, unpacked(path), unpacked(tmp_path / "again.epigui")


def test_format_2_opens_whole_and_is_only_added_to(tmp_path):
    project, old, new = saved_again(SAVED / "format-2.epigui", tmp_path)
    assert {kind_of(entry.result) for entry in project.results} == set(RESULT_KINDS) - LATER_KINDS
    absent = {key for key, field in pages.SETTINGS.items() if not getattr(project, field.attribute)}
    assert absent == {"figure_style"}  # It was added later.
    assert len(project.outbreaks.items) > 1
    assert set(missing(old, new)) <= {".format", ".version", ".views"}


def test_many_places_of_format_2_open_whole_and_are_only_added_to(tmp_path):
    project, old, new = saved_again(SAVED / "format-2-places.epigui", tmp_path)
    assert [list(entry.result.failures) for entry in project.results] == [["Atlantis"]] * 2
    assert set(missing(old, new)) <= {".format", ".version", ".views"}


def test_format_1_opens_whole(tmp_path):
    project, old, new = saved_again(SAVED / "format-1.epigui", tmp_path)
    assert {kind_of(entry.result) for entry in project.results} == set(RESULT_KINDS) - LATER_KINDS
    fit = next(entry.result for entry in project.results if entry.name == "fit")
    assert fit.estimates["beta"].value == pytest.approx(1.727, abs=1e-3)
    (outbreak,) = new["outbreaks"]
    lost = set(missing(old, new | {"data": outbreak["reading"]}))
    # What moved to the outbreak, was always empty, or follows from the rest.
    moved = {"waves", "population", "paths", "sheets", "workers", "scheduler", "model", "views"}
    assert {path.rpartition(".")[2] for path in lost} <= moved | {"format", "version", "template"}
    assert outbreak["waves"] == old["describing"]["waves"]
    assert {path for path in lost if path.endswith(("model", "waves", "population"))} <= {
        ".describing.waves",
        ".monitoring.waves",
        ".monitoring.population",
        ".forecasting.settings.population",
        ".results.result.model",
        ".results.result.run.model",
        ".simulating.pinned.model",
    }


def test_what_the_pages_of_format_1_knew_becomes_the_outbreaks(tmp_path):
    def disagree(index):
        index["monitoring"] |= {"population": 5000, "waves": "2020-03-01, 2020-07-01"}
        index["forecasting"]["settings"]["population"] = 6000
        index["describing"]["waves"] = [18320.0]

    rewritten(path := shutil.copy(SAVED / "format-1.epigui", tmp_path / "p.epigui"), disagree)
    project = open_project(path)
    outbreak = project.outbreaks.current
    assert outbreak.data.population == 5000 and outbreak.waves == (18320.0,)
    assert project.forecasting.settings.population is None
    said = " ".join(note.text for note in project.warnings)
    assert "5,000; 6,000" in said and "2020-07-01" in said


def test_format_1_with_vaccination_or_a_ramp_opens_whole(tmp_path):
    project, old, _ = saved_again(SAVED / "format-1-interventions.epigui", tmp_path)
    assert [entry.name for entry in project.results] == [one["name"] for one in old["results"]]
    vaccinated = project.results[0].result
    assert vaccinated.model.compartment_names == ("S", "I", "R", "V") and vaccinated["V"][-1] > 100
    assert project.simulating.pinned.spec.changes[0].kind == "ramp"
    for entry in project.results:
        assert largest_difference(entry.result, epigui.run_again(entry.result)) <= TOLERANCE


def test_an_unreadable_result_of_format_1_is_carried_into_format_2(tmp_path):
    path = shutil.copy(SAVED / "format-1-interventions.epigui", tmp_path / "p.epigui")
    rewritten(path, result=lambda result: result.update(summary="none"))
    before, arrays = unpacked(path)["results"][0], members(path)
    save_project(open_project(path), path)
    (kept,) = unpacked(path)["unreadable"]
    assert (kept["format"], kept["saved"]) == (1, before) and len(open_project(path).results) == 4
    assert members(path)[before["result"]["states"]] == arrays[before["result"]["states"]]


def result_of(script):
    names = {"__name__": "script"}
    exec((SAVED / script).read_text(encoding="utf-8"), names)
    return names["result"]


def test_scripts_of_format_1_give_what_the_same_calls_give():
    school, priors = epigui.load_example("boarding-school"), {"beta": "normal(2,1)"}
    fit = epigui.fit(school, method="mcmc", draws=50, chains=2, priors=priors)
    assert largest_difference(result_of("format-1-fit.py.txt"), fit) == 0
    run = result_of("format-1-simulation.py.txt")
    # As the first release computed it.
    assert run.ensemble.mean[-1] == pytest.approx([643.943208, 5.336678, 5.372107, 64.653865])


def test_chains_of_format_1_can_be_continued(tmp_path):
    state = shutil.copy(SAVED / "format-1-chains.json", tmp_path / "chains.json")
    before = open_chains(state).chains
    options = "fit --example boarding-school --method mcmc --draws 20 --prior beta=normal(2,1)"
    assert main([*options.split(), "--state", str(state)]) == 0
    after = open_chains(state).chains
    assert after.shape == (2, 40, 3) and np.array_equal(after[:, :20], before)
    posterior = epigui.open_project(SAVED / "format-1.epigui")["posterior"]
    assert epigui.continue_chains(posterior, 20).posterior.chains.shape[1] == 170
