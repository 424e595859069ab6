"""Every text that users read has a Spanish entry with the same fields, and none is left over."""

import ast
import re
import string
import tomllib
from collections import defaultdict

import pytest

import xlrates_workbook  # noqa: F401  (adds its translations)
from support.needs import ROOT
from xlrates.messages import catalog
from xlrates_udfs import registry

PACKAGES = [ROOT / "xlrates", ROOT / "udfs", ROOT / "workbook"]
SOURCES = sorted(path for package in PACKAGES for path in package.rglob("*.py"))
MESSAGE_MAKERS = {"Message", "InputError", "NoSolutionError", "UnusableFile"}


def templates(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MESSAGE_MAKERS:
            first = node.args[0]
            assert not isinstance(first, ast.JoinedStr | ast.BinOp), (
                f"{path}:{node.lineno}: a template must be a literal, with values as keywords"
            )
            if isinstance(first, ast.Constant):
                yield first.value


def help_texts(function):
    texts = [function.topic, function.summary, function.details]
    texts += [item.help for item in (*function.parameters, *function.options)]
    return [text for text in texts if text]


def fields(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}


def test_messages_are_translated():
    spanish = catalog("es")
    missing = [
        f"{path.relative_to(ROOT)}: {template}"
        for path in SOURCES
        for template in templates(path)
        if template not in spanish or fields(spanish[template]) != fields(template)
    ]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize("name", registry.FUNCTIONS)
def test_help_is_translated_and_fits_the_function_wizard(name):
    function, spanish = registry.FUNCTIONS[name], catalog("es")
    missing = [text for text in help_texts(function) if text not in spanish]
    assert not missing, "\n".join(missing)
    for text in (function.summary, *(p.help for p in function.parameters)):
        assert 0 < len(text) <= 255
        assert len(spanish[text]) <= 255


def spanish_files():
    """For each text, the files that may hold it: one for each folder of the source that uses it."""
    files, literals = defaultdict(list), defaultdict(list)
    for path in sorted(SOURCES, key=lambda path: [p in path.parents for p in PACKAGES].index(True)):
        for template in templates(path):
            files[template].append(mirror_of(path))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and PACKAGES[1] in path.parents:
                literals[node.value].append(mirror_of(path))
    for function in registry.FUNCTIONS.values():
        declared = ROOT / "udfs" / function.body.__module__.replace(".", "/")
        for text in help_texts(function):
            files[text] += literals[text] or [mirror_of(declared)]
    return files


def mirror_of(path):
    root = next(folder for folder in path.parents if (folder / "locale").is_dir())
    return (
        root / "locale" / "es" / f"{'/'.join(path.parent.relative_to(root).parts) or 'common'}.toml"
    )


def test_each_translation_is_in_use_and_mirrors_its_source():
    files = spanish_files()
    misplaced = [
        f"{path.relative_to(ROOT)}: {key} belongs in {files[key][0] if files[key] else 'no file'}"
        for package in PACKAGES
        for path in package.rglob("locale/es/**/*.toml")
        for key in tomllib.loads(path.read_text(encoding="utf-8"))
        if path not in files[key]
    ]
    assert not misplaced, "\n".join(misplaced)


def test_no_message_uses_an_argument_as_a_bare_noun():
    """It says "the table `curves` has", where "curves has" would have to be decoded."""
    functions = registry.FUNCTIONS.values()
    names = {p.name for f in functions for p in f.parameters}
    names |= {option.key for f in functions for option in f.options}
    tables = "bonds|curves|history|macro|model|curve|quotes|yields|series|benchmark|hedges"
    bare = re.compile(
        rf"(^|[.:] )({'|'.join(names)}) (?!times|or payment)(is|must|does|cannot|and|or|[a-z]+s) "
        rf"|(, |but |and |where |if |since )({tables}) (is|has|holds|quotes|needs|names) "
        rf"|([Rr]ows?|[Cc]olumns?|[Hh]eaders?) (\S+ )?(of|in) ({tables})\b"
    )
    labels = ("second is better", "second is not shown better")  # released verdicts
    found = [
        f"{path.relative_to(ROOT)}: {template}"
        for path in SOURCES
        for template in templates(path)
        if bare.search(template) and template not in labels
    ]
    assert not found, "\n".join(found)
