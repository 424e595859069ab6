"""What every exported name owes its user: a docstring, examples that run, and a table."""

import doctest
import inspect
import re
import typing

import pytest

import xlrates


def exports(package):
    for name in package.__all__:
        value = getattr(package, name)
        if inspect.ismodule(value):
            yield from exports(value)
        elif callable(value):
            yield pytest.param(value, id=f"{package.__name__}.{name}".removeprefix("xlrates."))


EXPORTS = list(exports(xlrates))
FUNCTIONS = [each for each in EXPORTS if inspect.isfunction(each.values[0])]
CLASSES = [each for each in EXPORTS if inspect.isclass(each.values[0])]


def unexplained(names, text):
    """Those that head no entry with a text under it. An entry may name several."""
    entries = re.findall(r"^(\S.*)\n +\S", text, re.MULTILINE)
    explained = {word for entry in entries for word in re.findall(r"\w+", entry.split(":")[0])}
    return [name for name in names if name not in explained and name[0] != "_"]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_explains_its_parameters_and_its_result(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    assert not unexplained(signature.parameters, text)
    assert signature.return_annotation is None or "Returns\n-------" in text


@pytest.mark.parametrize("kind", CLASSES)
def test_a_class_explains_its_fields(kind):
    texts = [inspect.cleandoc(base.__doc__ or "") for base in kind.__mro__]
    assert texts[0]
    if not issubclass(kind, Exception) and not inspect.isabstract(kind):
        assert not unexplained(inspect.signature(kind).parameters, "\n".join(texts))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_refuses_an_argument_that_is_nothing_it_knows(function):
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    given = {p.name: object() for p in named if p.default is p.empty}
    with pytest.raises(xlrates.InputError):
        function(**given or {"no_such_keyword": 1})


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_result_has_a_table(function):
    returned = inspect.signature(function).return_annotation
    for kind in (returned, *typing.get_args(returned)):
        if inspect.isclass(kind) and kind.__module__.startswith("xlrates"):
            assert hasattr(kind, "to_frame") or kind is xlrates.Finding


@pytest.mark.parametrize(
    "value", [each for each in EXPORTS if ">>>" in (each.values[0].__doc__ or "")]
)
def test_an_example_prints_what_it_shows(value, tmp_path, monkeypatch):
    """An example imports all that it uses, so that it can be pasted."""
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), {}, value.__name__, "", 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example).failed == 0
