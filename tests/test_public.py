"""What has been released keeps working. tests/saved/public.txt lists it."""

import ast
import doctest
import graphlib
import inspect
from importlib import import_module

import pytest

import epigui
from epigui.cli.main import COMMANDS, _overview
from epigui.cli.parsing import Parser
from tests.every_result import every_result
from tests.projects import SAVED
from tests.support import ROOT

CALLED = [name for name in epigui.__all__ if inspect.isfunction(getattr(epigui, name))]
CALLED += ["Change", "Measure", "Threshold", "Vaccination"]


def released(kind):
    lines = (SAVED / "public.txt").read_text(encoding="utf-8").splitlines()
    return [line.split()[1:] for line in lines if line.startswith(f"{kind} ")]


def test_the_flags():
    parsers = {"-": _overview()}
    for name in COMMANDS:
        parsers[name] = Parser()
        import_module("epigui.cli." + name.replace("-", "_")).configure(parsers[name])
    for command, flag, kind, *choices in released("flag"):
        (action,) = (
            a for a in parsers[command]._actions if flag in (a.option_strings or [a.metavar])
        )
        assert (action.nargs == 0) == (kind == "switch"), (command, flag)
        assert kind != "repeated" or "Append" in type(action).__name__, (command, flag)
        assert action.choices is None or (choices and set(choices) <= set(action.choices)), flag


def test_the_functions_and_their_arguments():
    assert {name for (name,) in released("name")} <= set(epigui.__all__)
    known = {(function, name) for function, name, *_ in released("argument")}
    for function, name, place, *default in released("argument"):
        parameters = inspect.signature(getattr(epigui, function)).parameters
        parameter = parameters[name]
        if place.isdecimal():
            assert list(parameters).index(name) == int(place), (function, name)
            assert parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        assert (place == "rest") == (parameter.kind is parameter.VAR_POSITIONAL)
        assert default == ["required"] or repr(parameter.default) == " ".join(default), name
        added = [p for p in parameters.values() if (function, p.name) not in known]
        assert all(p.default is not p.empty for p in added), function


def test_the_attributes():
    results = every_result() | {
        "model": epigui.load_model("sir"),
        "iraq": epigui.load_example("iraq"),
    }
    for name, path in released("attribute"):
        value = results[name]
        for attribute in path.split("."):
            if isinstance(value, dict | tuple):
                value = next(iter(value.values() if isinstance(value, dict) else value))
            value = getattr(value, attribute)


@pytest.mark.parametrize("name", CALLED)
def test_the_docstring_has_every_argument_and_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    called = getattr(epigui, name)
    text = inspect.getdoc(called)
    assert [p for p in inspect.signature(called).parameters if f"{p} : " not in text] == []
    assert inspect.isclass(called) or "Returns\n-------" in text
    example = doctest.DocTestParser().get_doctest(text, {"epigui": epigui}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_no_files_import_each_other():
    """Imports inside functions count too."""
    paths = {
        ".".join(p.relative_to(ROOT).with_suffix("").parts): p
        for p in (ROOT / "epigui").rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
        names = {node.module for node in imports}
        names |= {f"{node.module}.{one.name}" for node in imports for one in node.names}
        graph[module] = names & paths.keys()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(paths)
