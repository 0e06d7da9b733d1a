"""The library's docstrings: each is complete, and its examples give what they show."""

import doctest
import inspect
import re
import shutil
import typing

import pytest

import astroorient
from astroorient import survey
from tests.paths import FIELDSHEETS


def public_functions(module):
    members = (getattr(module, name) for name in module.__all__)
    return list(filter(inspect.isfunction, members))


def public_methods(result):
    members = (member for name, member in vars(result).items() if not name.startswith("_"))
    return list(filter(inspect.isfunction, members))


def results_of(annotation):
    """The classes of ``survey`` that a user can reach through a type, some more than once."""
    for argument in typing.get_args(annotation):
        yield from results_of(argument)
    if inspect.isclass(annotation) and annotation.__module__.startswith(survey.__name__):
        yield annotation
        for hint in typing.get_type_hints(annotation).values():
            yield from results_of(hint)
        for method in public_methods(annotation):
            yield from results_of(returned(method))


def returned(function):
    return inspect.signature(function).return_annotation


def sections(documented):
    """The text under each numpydoc heading."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "")
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def described(section):
    """The names that have a type, and a description under it. A line may list several."""
    entries = re.findall(r"(?m)^(\S.*?) : \S.*\n {4}\S", section)
    return sorted(name.lstrip("*") for entry in entries for name in entry.split(", "))


def name_of(documented):
    return documented.__qualname__


FUNCTIONS = [*public_functions(astroorient), *public_functions(survey)]
RESULTS = sorted({one for each in FUNCTIONS for one in results_of(returned(each))}, key=name_of)
METHODS = [method for result in RESULTS for method in public_methods(result)]
METHODS += [astroorient.Almanac.to_table, astroorient.SkyPosition.to_table]


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=name_of)
def test_the_parameters_are_those_of_the_signature(function):
    parameters = inspect.signature(function).parameters.keys() - {"self"}
    assert described(sections(function).get("Parameters", "")) == sorted(parameters)


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=name_of)
def test_it_says_what_it_returns_and_raises(function):
    found = sections(function)
    assert found.get("Returns") or returned(function) is None
    assert found.get("Raises") or function in METHODS  # a method may have nothing to refuse


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=name_of)
def test_the_examples_run_by_themselves(function, tmp_path, monkeypatch):
    shutil.copytree(FIELDSHEETS, tmp_path / "fieldsheets")
    monkeypatch.chdir(tmp_path)
    text = sections(function).get("Examples", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, name_of(function), None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("result", RESULTS, ids=name_of)
def test_a_result_of_survey_lists_its_attributes(result):
    properties = [name for name, member in vars(result).items() if isinstance(member, property)]
    attributes = [*typing.get_type_hints(result), *properties]
    assert described(sections(result)["Attributes"]) == sorted(attributes)
