import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

import epigui
from tests.support import ROOT


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", **settings)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "project"
    for folder in ("epigui", "resources", "packaging"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_wheel_built_from_a_git_url_works_from_any_folder(project, tmp_path):
    git = ("git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        run(*git, *step)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-index", "--no-build-isolation"),
    )
    run(*pip, "wheel", *offline, "-w", tmp_path, f"git+{project.as_uri()}")
    run(*pip, "install", *offline, "--target", tmp_path / "site", next(tmp_path.glob("*.whl")))
    assert (tmp_path / "site" / "epigui" / "resources" / "weights" / "general.npz").exists()
    program = next((tmp_path / "site" / "bin").glob("epigui*"))
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    arguments = ["fit", "--example", "boarding-school", "--method", "ls", "--report", "r.html"]
    assert "1.669" in run(program, *arguments, cwd=tmp_path, env=environment)
    assert "1.669" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_set_up_happens_once_and_recovers_from_an_interruption(project, monkeypatch, capsys):
    spec = importlib.util.spec_from_file_location(
        "environment", project / "packaging" / "environment.py"
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    environment, steps = module.Environment(project), []

    def stand_in(command, _advice):
        steps.append(command[2])
        environment.python.parent.mkdir(parents=True, exist_ok=True)
        environment.python.touch()
        if len(steps) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(module, "_run", stand_in)
    with pytest.raises(KeyboardInterrupt):
        environment.ensure()
    environment.ensure()
    environment.ensure()
    assert steps == ["venv", "pip", "venv", "pip"]
    assert "Creating" in capsys.readouterr().err
    environment.pins.write_text("numpy==9")
    environment.ensure()
    assert steps[4:] == ["pip"]


def test_the_public_api_is_listed_in_the_docs():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in epigui.__all__ if f"`{name}" not in page] == []
